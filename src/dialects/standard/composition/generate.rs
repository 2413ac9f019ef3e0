//! Part of `build.rs`: packs what canonical composition needs of the crate `unicode-normalization`.

use std::collections::HashMap;

use unicode_normalization::char::{canonical_combining_class, compose, decompose_canonical};

/// No later plane has a mark or a character that decomposes.
const END: char = '\u{30000}';
const HANGUL_SYLLABLES: std::ops::RangeInclusive<char> = '\u{AC00}'..='\u{D7A3}';

/// Rust source for the three tables that `mod.rs` describes.
pub fn tables() -> String {
    let mut decomposed = Vec::new();
    for character in ('\0'..END).filter(|character| !HANGUL_SYLLABLES.contains(character)) {
        let mut parts = Vec::new();
        decompose_canonical(character, |part| parts.push(part));
        if parts != [character] {
            decomposed.push((character, parts));
        }
    }
    let made_of: HashMap<&[char], char> =
        decomposed.iter().map(|(whole, parts)| (&parts[..], *whole)).collect();
    let (mut splits, mut pairs) = (Vec::new(), Vec::new());
    for (index, (whole, parts)) in decomposed.iter().enumerate() {
        let (front, last) = parts.split_last().map(|(&last, front)| (front, last)).expect("it has a part");
        let joined = |(&first, rest): (&char, &[char])| {
            rest.iter().try_fold(first, |first, &next| compose(first, next)).unwrap_or_else(|| made_of[front])
        };
        let first = front.split_first().map_or('\0', joined);
        splits.push(u64::from(*whole) << 42 | u64::from(first) << 21 | u64::from(last));
        if compose(first, last) == Some(*whole) {
            pairs.push((first, last, index));
        }
    }
    pairs.sort();
    let pairs: Vec<usize> = pairs.iter().map(|&(.., index)| index).collect();
    let mut classes: Vec<u32> = ('\0'..END)
        .map(|character| u32::from(character) << 8 | u32::from(canonical_combining_class(character)))
        .collect();
    classes.dedup_by_key(|entry| *entry as u8);
    format!(
        "static SPLITS: &[u64] = &{splits:?};\nstatic PAIRS: &[u16] = &{pairs:?};\nstatic CLASSES: &[u32] = &{classes:?};\n"
    )
}
