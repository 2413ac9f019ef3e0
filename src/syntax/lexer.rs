//! From text to tokens, one at a time.

use super::{Comment, Grammar, Lexicon, LineEnds, Symbol};
use crate::error::{Error, Result, error, quoted};
use crate::source::{Source, Span};

#[derive(Clone, Copy)]
pub(crate) enum TokenKind {
    End,
    /// Only where the lexicon makes it a token.
    LineEnd,
    Number(f64),
    /// Whatever else a dialect's [`Grammar::literal`] needs to tell apart.
    Other(u32),
    /// Its text has the quotes, and the escapes as they were written.
    String,
    Name,
    Symbol(&'static Symbol),
}

#[derive(Clone, Copy)]
pub(crate) struct Token {
    pub kind: TokenKind,
    pub span: Span,
    /// Whether a line ends between the token before and this one.
    pub starts_line: bool,
    /// Where a line comment starts on the line of the token before, if one does.
    pub comment_before: Option<u32>,
}

impl Token {
    pub(super) const START: Token = Token {
        kind: TokenKind::End,
        span: Span { start: 0, end: 0 },
        starts_line: true,
        comment_before: None,
    };

    #[inline]
    pub fn symbol(&self) -> Option<&'static Symbol> {
        if let TokenKind::Symbol(symbol) = self.kind { Some(symbol) } else { None }
    }

    /// Whether this is the symbol `text`, in any of its spellings.
    #[inline]
    pub fn is(&self, text: &str) -> bool {
        self.symbol().is_some_and(|symbol| symbol.text == text)
    }

    pub fn is_end(&self) -> bool {
        matches!(self.kind, TokenKind::End)
    }

    pub fn is_line_end(&self) -> bool {
        matches!(self.kind, TokenKind::LineEnd)
    }

    pub fn is_name(&self) -> bool {
        matches!(self.kind, TokenKind::Name)
    }
}

/// The token after `previous`.
pub(super) fn next_token<G: Grammar>(grammar: &G, source: &Source, previous: &Token) -> Result<Token> {
    scan(G::LEXICON, &|rest, at| grammar.literal(rest, at, previous), source, previous)
}

/// A dialect's [`Grammar::literal`]. Behind this, all dialects share one copy of the lexer.
type Literal<'a> = &'a dyn Fn(&str, usize) -> Result<Option<(TokenKind, usize)>>;

fn scan(lexicon: &Lexicon, literal: Literal, source: &Source, previous: &Token) -> Result<Token> {
    let text = source.text();
    let mut token = Token { starts_line: previous.is_line_end(), ..Token::START };
    let mut at = previous.span.end as usize;
    while let Some(first) = text[at..].chars().next() {
        let rest = &text[at..];
        if lexicon.line_ends != LineEnds::Blanks && lexicon.ends_line(first) {
            return Ok(Token { kind: TokenKind::LineEnd, span: Span::new(at, at + 1), ..token });
        } else if lexicon.is_blank(first) {
            token.starts_line |= lexicon.ends_line(first);
            at += first.len_utf8();
        } else if let Some(len) = comment_len(lexicon, rest, at, &mut token)? {
            at += len;
        } else {
            let read = read_token(lexicon, literal, rest, at);
            // A byte that is not UTF-8 explains whatever else is wrong with its token.
            let end = read.as_ref().map_or(at + 1, |(_, len)| at + len);
            source.check_decoded(Span::new(at, end))?;
            return Ok(Token { kind: read?.0, span: Span::new(at, end), ..token });
        }
    }
    // A fault at the end is shown after the last token, not after the blank lines that follow it.
    Ok(Token { span: Span { start: previous.span.end, end: previous.span.end }, ..token })
}

/// The length of the comment that `rest` starts with, if it starts with one.
#[inline]
fn comment_len(lexicon: &Lexicon, rest: &str, at: usize, token: &mut Token) -> Result<Option<usize>> {
    let line_len = || rest.find(|character| lexicon.ends_line(character)).unwrap_or(rest.len());
    for comment in lexicon.comments {
        match *comment {
            Comment::Line(opener) if rest.starts_with(opener) => {
                token.comment_before = token.comment_before.or((!token.starts_line).then_some(at as u32));
                return Ok(Some(line_len()));
            }
            Comment::Word(word)
                if rest[..lexicon.name_len(rest)].eq_ignore_ascii_case(word)
                    && !rest[word.len()..].starts_with('$') =>
            {
                return Ok(Some(line_len()));
            }
            Comment::Block(opener, closer) if rest.starts_with(opener) => {
                let unclosed = || {
                    error!(Syntax, "this comment is never closed: `{closer}` is missing")
                        .at(Span::new(at, at + opener.len()))
                };
                let len =
                    opener.len() + rest[opener.len()..].find(closer).ok_or_else(unclosed)? + closer.len();
                token.starts_line |= rest[..len].contains(['\n', '\r']);
                return Ok(Some(len));
            }
            _ => {}
        }
    }
    Ok(None)
}

#[inline]
fn read_token(lexicon: &Lexicon, literal: Literal, rest: &str, at: usize) -> Result<(TokenKind, usize)> {
    if let Some(literal) = literal(rest, at)? {
        return Ok(literal);
    }
    match lexicon.name_len(rest) {
        0 => lexicon
            .longest_symbol(rest)
            .map(|(symbol, len)| (TokenKind::Symbol(symbol), len))
            .ok_or_else(|| stray(rest, at)),
        len => {
            let keyword = if lexicon.ignores_case {
                lexicon.keyword_in_any_case(&rest[..len])
            } else {
                lexicon.symbol(&rest[..len])
            };
            Ok((keyword.map_or(TokenKind::Name, TokenKind::Symbol), len))
        }
    }
}

fn stray(rest: &str, at: usize) -> Error {
    let character = rest.chars().next().unwrap_or_default();
    let (shown, code) = (quoted(&rest[..character.len_utf8()]), u32::from(character));
    error!(Syntax, "the character {shown} (U+{code:04X}) has no meaning here")
        .at(Span::new(at, at + character.len_utf8()))
}
