//! Unicode's canonical composition (NFC).
//!
//! The data is that of the crate `unicode-normalization`, whose tables would add 50 KB to the library. `build.rs` packs it
//! in 20 KB:
//! - `SPLITS`: each character that decomposes, in order, and its two parts, 21 bits each. The first part may decompose
//!   further, and is 0 if there is only one.
//! - `PAIRS`: the indexes of the splits that compose again, in the order of their parts.
//! - `CLASSES`: each character where the combining class changes, with that class in the low byte.

include!(concat!(env!("OUT_DIR"), "/composition.rs"));

/// A combining class, and a character of it.
type Part = (u8, u32);

const CHARACTER_BITS: u32 = 21;

// A Hangul syllable is computed from its leading consonant, its vowel and perhaps a trailing consonant.
const FIRST_SYLLABLE: u32 = 0xAC00;
const FIRST_LEAD: u32 = 0x1100;
const FIRST_VOWEL: u32 = 0x1161;
const NO_TRAIL: u32 = 0x11A7;
const LEADS: u32 = 19;
const VOWELS: u32 = 21;
const TRAILS: u32 = 28;

fn class(character: u32) -> u8 {
    CLASSES[CLASSES.partition_point(|entry| entry >> 8 <= character) - 1] as u8
}

/// Leaves a Hangul syllable whole, since nothing can come between its parts.
fn decompose(character: u32, emit: &mut dyn FnMut(u32)) {
    let field =
        |split: u64, place: u32| (split >> (place * CHARACTER_BITS)) as u32 & ((1 << CHARACTER_BITS) - 1);
    let Ok(index) = SPLITS.binary_search_by_key(&character, |&split| field(split, 2)) else {
        return emit(character);
    };
    if field(SPLITS[index], 1) != 0 {
        decompose(field(SPLITS[index], 1), emit);
    }
    emit(field(SPLITS[index], 0));
}

fn compose(first: u32, second: u32) -> Option<u32> {
    let (lead, syllable) = (first.wrapping_sub(FIRST_LEAD), first.wrapping_sub(FIRST_SYLLABLE));
    let (vowel, trail) = (second.wrapping_sub(FIRST_VOWEL), second.wrapping_sub(NO_TRAIL));
    if lead < LEADS && vowel < VOWELS {
        return Some(FIRST_SYLLABLE + (lead * VOWELS + vowel) * TRAILS);
    }
    if syllable < LEADS * VOWELS * TRAILS && syllable % TRAILS == 0 && (1..TRAILS).contains(&trail) {
        return Some(first + trail);
    }
    let parts = |&index: &u16| SPLITS[usize::from(index)] & ((1 << (2 * CHARACTER_BITS)) - 1);
    let found =
        PAIRS.binary_search_by_key(&(u64::from(first) << CHARACTER_BITS | u64::from(second)), parts).ok()?;
    Some((SPLITS[usize::from(PAIRS[found])] >> (2 * CHARACTER_BITS)) as u32)
}

/// Sorts a run of marks by class, and keeps the order within a class. There are few classes, so this is linear.
fn sort_marks(marks: &mut [Part]) {
    let (unsorted, mut done, mut rank) = (marks.to_vec(), 0, 0);
    while done < marks.len() {
        let mut next = u8::MAX;
        for &mark @ (class, _) in &unsorted {
            if class == rank {
                (marks[done], done) = (mark, done + 1);
            } else if class > rank && class < next {
                next = class;
            }
        }
        rank = next;
    }
}

pub(super) fn composed(text: &str) -> String {
    let mut parts = Vec::<Part>::new();
    text.chars()
        .for_each(|character| decompose(character.into(), &mut |part| parts.push((class(part), part))));
    parts.split_mut(|&(class, _)| class == 0).filter(|marks| marks.len() > 1).for_each(sort_marks);
    let (mut done, mut starter) = (Vec::<Part>::new(), None::<usize>);
    for (rank, part) in parts {
        let is_blocked = |&at: &usize| at + 1 < done.len() && done[done.len() - 1].0 >= rank;
        match starter.filter(|at| !is_blocked(at)).and_then(|at| Some((at, compose(done[at].1, part)?))) {
            Some((at, both)) => done[at].1 = both,
            None => {
                starter = if rank == 0 { Some(done.len()) } else { starter };
                done.push((rank, part));
            }
        }
    }
    done.into_iter().filter_map(|(_, part)| char::from_u32(part)).collect()
}

#[cfg(test)]
mod tests {
    use unicode_normalization::UnicodeNormalization;

    use crate::math::Random;

    #[test]
    fn every_character_agrees_with_the_crate() {
        for character in '\0'..=char::MAX {
            let class = unicode_normalization::char::canonical_combining_class(character);
            assert_eq!(super::class(character.into()), class, "{character:?}");
            if class != 0 || !character.nfd().eq([character]) {
                for text in
                    [character.to_string(), character.nfd().collect(), format!("a{character}\u{323}\u{11A8}")]
                {
                    assert_eq!(super::composed(&text), text.nfc().collect::<String>(), "{text:?}");
                }
            }
        }
    }

    #[test]
    fn sequences_agree_with_the_crate() {
        let pool: Vec<char> = "aeoAöÅÅṩǭ\u{301}\u{308}\u{323}\u{307}\u{328}\u{304}\u{344}\u{1100}\u{1161}\u{11A8}가\u{958}\u{9C7}\u{9BE}".chars().collect();
        let random = Random::new(1);
        for _ in 0..20_000 {
            let text: String =
                (0..random.below(7)).map(|_| pool[random.below(pool.len() as u64) as usize]).collect();
            assert_eq!(super::composed(&text), text.nfc().collect::<String>(), "{text:?}");
        }
    }
}
