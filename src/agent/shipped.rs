//! The presets and checkpoints that are built into the library.

macro_rules! presets {
    ($($name:literal)*) => { &[$((concat!($name, ".toml"), include_str!(concat!("../../configs/", $name, ".toml")))),*] };
}

pub(crate) const PRESETS: &[(&str, &str)] = presets!("field4" "field5" "field6" "field7" "ring4" "ring5" "ring6" "ring7" "ring7-fast" "field" "ring" "ring-quick");

pub(crate) const CHECKPOINTS: &[(&str, &[u8])] = &[];
