//! Pieces that the dialects' literals are read with.

use crate::error::{Error, error};
use crate::source::Span;

/// The length of the run of digits that `text` starts with. With `underscores`, one may stand between two digits.
#[inline]
pub(crate) fn digits_len(text: &str, radix: u32, underscores: bool) -> usize {
    let bytes = text.as_bytes();
    let is_digit = |at: usize| bytes.get(at).is_some_and(|&byte| char::from(byte).is_digit(radix));
    let mut len = 0;
    while is_digit(len) {
        len += if underscores && bytes.get(len + 1) == Some(&b'_') && is_digit(len + 2) { 2 } else { 1 };
    }
    len
}

/// The length of the exponent that `text` starts with, such as `e-3`; 0 if there is no whole one.
#[inline]
pub(crate) fn exponent_len(text: &str, underscores: bool) -> usize {
    let Some(rest) = text.strip_prefix(['e', 'E']) else { return 0 };
    let digits = rest.strip_prefix(['+', '-']).unwrap_or(rest);
    match digits_len(digits, 10, underscores) {
        0 => 0,
        len => text.len() - digits.len() + len,
    }
}

/// The error for a string that opens at `opener` and lacks its `closer`.
pub(crate) fn unclosed_string(closer: &str, opener: Span) -> Error {
    error!(Syntax, "this string is never closed: `{closer}` is missing").at(opener)
}
