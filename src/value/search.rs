//! Looking for a string in a string, paid for in steps and in pieces that can be interrupted.

use super::{Text, TextBuilder};
use crate::error::Result;
use crate::limits::Meter;

/// Searching is slower than copying.
const SEARCHED_BYTES_PER_STEP: usize = 8;
const PIECE_BYTES: usize = 1 << 16;

/// The byte offset of the first `part` in `text`.
pub(crate) fn find(meter: &mut Meter, text: &str, part: &str) -> Result<Option<usize>> {
    let mut start = 0;
    while part.len() <= text.len() - start {
        // Pieces overlap by the part's length, and are longer than that, so the whole stays linear.
        let next = text.ceil_char_boundary(start + PIECE_BYTES.max(part.len()));
        let piece = &text[start..text.ceil_char_boundary(next + part.len())];
        let found = piece.find(part);
        meter.work(1 + (found.unwrap_or(piece.len()) + 2 * part.len()) / SEARCHED_BYTES_PER_STEP)?;
        if found.is_some() {
            return Ok(found.map(|offset| start + offset));
        }
        start = next;
    }
    Ok(None)
}

/// Replaces every `old`, which is not empty, from the left and without overlap.
pub(crate) fn replace(meter: &mut Meter, text: &str, old: &str, new: &str) -> Result<Text> {
    let (mut replaced, mut rest) = (TextBuilder::default(), text);
    while let Some(offset) = find(meter, rest, old)? {
        meter.work(1)?;
        replaced.push(meter, &rest[..offset])?;
        replaced.push(meter, new)?;
        rest = &rest[offset + old.len()..];
    }
    replaced.push(meter, rest)?;
    replaced.finish(meter)
}
