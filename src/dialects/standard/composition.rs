//! Unicode's canonical composition (NFC).
//!
//! The crate's own iterator would also link its compatibility tables, 60 KB that no name needs.

use unicode_normalization::char::{canonical_combining_class as class, compose, decompose_canonical};

pub(super) fn composed(text: &str) -> String {
    // Each mark sorts by its class, among those after the same starter.
    let (mut parts, mut starters) = (Vec::new(), 0usize);
    for character in text.chars() {
        decompose_canonical(character, |part| {
            starters += usize::from(class(part) == 0);
            parts.push(std::cmp::Reverse((starters, class(part), parts.len(), part)));
        });
    }
    let mut parts = std::collections::BinaryHeap::from(parts);
    let (mut done, mut starter) = (Vec::<char>::new(), None::<usize>);
    while let Some(std::cmp::Reverse((_, rank, _, part))) = parts.pop() {
        let is_blocked = |&at: &usize| at + 1 < done.len() && class(done[done.len() - 1]) >= rank;
        match starter.filter(|at| !is_blocked(at)).and_then(|at| Some((at, compose(done[at], part)?))) {
            Some((at, both)) => done[at] = both,
            None => {
                starter = if rank == 0 { Some(done.len()) } else { starter };
                done.push(part);
            }
        }
    }
    done.into_iter().collect()
}

#[cfg(test)]
mod tests {
    use unicode_normalization::UnicodeNormalization;

    use crate::math::Random;

    #[test]
    fn agrees_with_the_crate() {
        let pool: Vec<char> = "aeoAöÅÅṩǭ\u{301}\u{308}\u{323}\u{307}\u{328}\u{304}\u{344}\u{1100}\u{1161}\u{11A8}가\u{958}\u{9C7}\u{9BE}".chars().collect();
        let random = Random::new(1);
        for _ in 0..20_000 {
            let text: String =
                (0..random.below(7)).map(|_| pool[random.below(pool.len() as u64) as usize]).collect();
            assert_eq!(super::composed(&text), text.nfc().collect::<String>(), "{text:?}");
        }
    }
}
