//! Decimal numbers, as they are written.

pub(super) const LARGEST_EXPONENT: u64 = 1_000_000;

/// Whether the text is one number with no fraction bar, as Matrix Market wants it.
pub(crate) fn is_plain_number(text: &str) -> bool {
    let unsigned = text.strip_prefix(['+', '-']).unwrap_or(text);
    Number::at_start_of(unsigned).is_some_and(|number| number.length == unsigned.len())
}

/// A decimal as it is written.
pub(super) struct Number<'a> {
    pub(super) whole: &'a str,
    pub(super) decimals: &'a str,
    /// With its sign; empty if there is none.
    exponent: &'a str,
    pub(super) length: usize,
}

impl<'a> Number<'a> {
    pub(super) fn at_start_of(text: &'a str) -> Option<Self> {
        let digits = |text: &'a str| text.split_at(text.bytes().take_while(u8::is_ascii_digit).count());
        let (whole, rest) = digits(text);
        let (decimals, rest) = rest.strip_prefix('.').map_or(("", rest), digits);
        let exponent = rest.strip_prefix(['e', 'E', 'd', 'D']).and_then(|signed| {
            let (magnitude, after) = digits(signed.strip_prefix(['+', '-']).unwrap_or(signed));
            (!magnitude.is_empty()).then(|| &signed[..signed.len() - after.len()])
        });
        let length = text.len() - rest.len() + exponent.map_or(0, |exponent| exponent.len() + 1);
        (whole.len() + decimals.len() > 0).then_some(Self { whole, decimals, exponent: exponent.unwrap_or(""), length })
    }

    /// The power of ten by which the digits are multiplied; `None` past the limit.
    pub(super) fn scale(&self) -> Option<i64> {
        let exponent: i64 = if self.exponent.is_empty() { 0 } else { self.exponent.parse().ok()? };
        (exponent.unsigned_abs() <= LARGEST_EXPONENT).then(|| exponent - self.decimals.len() as i64)
    }
}
