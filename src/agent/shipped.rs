//! The presets and checkpoints that are built into the library.

macro_rules! presets {
    ($($name:literal)*) => { &[$((concat!($name, ".toml"), include_str!(concat!("../../configs/", $name, ".toml")))),*] };
}

pub(crate) const PRESETS: &[(&str, &str)] = presets!("field4" "field5" "field6" "field7" "ring4" "ring5" "ring6" "ring7" "ring7-fast" "field" "ring" "ring-quick" "rule-field" "rule-ring" "rule-program" "rule-jacobian" "wide-field" "wide-ring" "wide-quick");

macro_rules! checkpoints {
    ($($name:literal)*) => { &[$(($name, include_bytes!(concat!("../../checkpoints/", $name, ".safetensors")))),*] };
}

pub(crate) const CHECKPOINTS: &[(&str, &[u8])] = checkpoints!(
    "paper-field4" "paper-field5" "paper-field6" "paper-field7" "paper-ring4" "paper-ring5" "paper-ring6" "paper-ring7"
    "field" "ring" "rule-field" "rule-ring" "rule-program" "rule-jacobian" "rule-bold" "rule-field-v1" "rule-ring-v1" "wide-field" "wide-ring"
);
