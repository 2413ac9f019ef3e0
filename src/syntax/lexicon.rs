//! A dialect's lexical switches and its table of symbols.

use crate::error::{Error, Result};
use crate::ir::Operation;

#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Grouping {
    Left,
    Right,
}

/// A binary operator's place. A higher level binds tighter.
#[derive(Clone, Copy)]
pub(crate) struct Infix {
    pub level: u8,
    pub grouping: Grouping,
}

/// A piece of punctuation or a keyword, with what it does as an operator.
#[derive(Clone, Copy)]
pub(crate) struct Symbol {
    pub text: &'static str,
    /// Another spelling stands for the symbol with this text.
    spelling_of: Option<&'static str>,
    pub infix: Option<Infix>,
    pub prefix_level: Option<u8>,
    /// Absent for an operator that its dialect lowers in a way of its own.
    pub binary: Option<&'static Operation>,
    pub unary: Option<&'static Operation>,
}

impl Symbol {
    pub const fn new(text: &'static str) -> Symbol {
        Symbol { text, spelling_of: None, infix: None, prefix_level: None, binary: None, unary: None }
    }

    pub const fn spelling(text: &'static str, of: &'static str) -> Symbol {
        Symbol { spelling_of: Some(of), ..Symbol::new(text) }
    }

    pub const fn left(self, level: u8) -> Symbol {
        Symbol { infix: Some(Infix { level, grouping: Grouping::Left }), ..self }
    }

    pub const fn right(self, level: u8) -> Symbol {
        Symbol { infix: Some(Infix { level, grouping: Grouping::Right }), ..self }
    }

    pub const fn does(self, operation: &'static Operation) -> Symbol {
        Symbol { binary: Some(operation), ..self }
    }

    /// As a prefix it takes what follows as far as operators of `level` and tighter reach.
    pub const fn prefix(self, level: u8, operation: &'static Operation) -> Symbol {
        Symbol { prefix_level: Some(level), unary: Some(operation), ..self }
    }

    pub fn is_keyword(&self) -> bool {
        self.text.starts_with(|first: char| first.is_ascii_alphabetic())
    }

    pub fn unary_operation(&self) -> Result<&'static Operation> {
        self.unary.ok_or_else(no_meaning)
    }

    pub fn binary_operation(&self) -> Result<&'static Operation> {
        self.binary.ok_or_else(no_meaning)
    }
}

fn no_meaning() -> Error {
    Error::internal("an operator has no meaning")
}

#[derive(Clone, Copy)]
pub(crate) enum Comment {
    Line(&'static str),
    /// To the end of the line, from this whole word in any letter case. With a `$` it is another word.
    Word(&'static str),
    Block(&'static str, &'static str),
}

pub(crate) struct Lexicon {
    symbols: &'static [Symbol],
    /// For each [`bucket`], a bit for each symbol whose first byte is in it.
    starting_with: [u128; 64],
    pub(super) comments: &'static [Comment],
    /// Unicode names and blanks. Otherwise both are ASCII.
    pub(super) unicode: bool,
    /// Keywords in any letter case.
    pub(super) ignores_case: bool,
    pub(super) line_ends: LineEnds,
}

#[derive(Clone, Copy, PartialEq)]
pub(crate) enum LineEnds {
    /// LF and CR are blanks, and only mark the token that follows.
    Blanks,
    /// Each LF and each CR is a token.
    Tokens,
    /// Each LF is a token, and CR is a blank like any other, in a line comment too.
    LineFeedTokens,
}

/// The same for a letter in either case.
const fn bucket(first: u8) -> usize {
    first.to_ascii_uppercase() as usize % 64
}

impl Lexicon {
    pub const fn new(symbols: &'static [Symbol], comments: &'static [Comment]) -> Lexicon {
        let mut starting_with = [0; 64];
        let mut index = 0;
        while index < symbols.len() {
            starting_with[bucket(symbols[index].text.as_bytes()[0])] |= 1 << index;
            index += 1;
        }
        Lexicon {
            symbols,
            starting_with,
            comments,
            unicode: false,
            ignores_case: false,
            line_ends: LineEnds::Blanks,
        }
    }

    pub const fn unicode(self) -> Lexicon {
        Lexicon { unicode: true, ..self }
    }

    pub const fn ignoring_case(self) -> Lexicon {
        Lexicon { ignores_case: true, ..self }
    }

    pub const fn line_ends(self, line_ends: LineEnds) -> Lexicon {
        Lexicon { line_ends, ..self }
    }

    #[inline]
    pub(super) fn ends_line(&self, character: char) -> bool {
        character == '\n' || (character == '\r' && self.line_ends != LineEnds::LineFeedTokens)
    }

    #[inline]
    fn candidates(&self, text: &str) -> impl Iterator<Item = &'static Symbol> {
        let (symbols, mut bits) =
            (self.symbols, text.bytes().next().map_or(0, |first| self.starting_with[bucket(first)]));
        std::iter::from_fn(move || {
            let symbol = symbols.get(bits.trailing_zeros() as usize)?;
            bits &= bits - 1;
            Some(symbol)
        })
    }

    #[inline]
    fn canonical(&self, symbol: &'static Symbol) -> &'static Symbol {
        symbol
            .spelling_of
            .and_then(|text| self.candidates(text).find(|other| other.text == text))
            .unwrap_or(symbol)
    }

    /// The symbol that is spelt exactly so.
    #[inline]
    pub fn symbol(&self, text: &str) -> Option<&'static Symbol> {
        self.candidates(text).find(|symbol| symbol.text == text).map(|symbol| self.canonical(symbol))
    }

    /// The keyword that `word` is in some letter case.
    pub fn keyword_in_any_case(&self, word: &str) -> Option<&'static Symbol> {
        self.candidates(word)
            .find(|symbol| symbol.text.eq_ignore_ascii_case(word))
            .map(|symbol| self.canonical(symbol))
    }

    /// The longest symbol that `text` starts with, and its length.
    #[inline]
    pub fn longest_symbol(&self, text: &str) -> Option<(&'static Symbol, usize)> {
        let starts = |symbol: &&Symbol| {
            symbol.text.len() <= text.len() && symbol.text.bytes().zip(text.bytes()).all(|(a, b)| a == b)
        };
        let longest = self.candidates(text).filter(starts).max_by_key(|symbol| symbol.text.len())?;
        Some((self.canonical(longest), longest.text.len()))
    }

    /// The length of the name that `text` starts with; 0 if there is none.
    #[inline]
    pub fn name_len(&self, text: &str) -> usize {
        let ascii = text.bytes().take_while(|byte| byte.is_ascii_alphanumeric() || *byte == b'_').count();
        if text.starts_with(|first: char| first.is_ascii_digit()) {
            return 0;
        }
        if !self.unicode || text.as_bytes().get(ascii).is_none_or(u8::is_ascii) {
            return ascii;
        }
        // A name may hold a middle dot in Unicode's rules, but here a symbol always ends one.
        let belongs = |&(at, character): &(usize, char)| match character {
            _ if character.is_ascii() => character.is_ascii_alphanumeric() || character == '_',
            _ if self.is_blank(character) || self.longest_symbol(&text[at..]).is_some() => false,
            _ if at == 0 => unicode_ident::is_xid_start(character),
            _ => unicode_ident::is_xid_continue(character),
        };
        text.char_indices().find(|place| !belongs(place)).map_or(text.len(), |(at, _)| at)
    }

    #[inline]
    pub fn is_blank(&self, character: char) -> bool {
        matches!(character, ' ' | '\t' | '\r' | '\n')
            || (self.unicode
                && (character.is_whitespace() || matches!(character, '\u{FEFF}' | '\u{200B}' | '\u{2060}')))
    }
}
