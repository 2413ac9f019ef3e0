//! The lexer and the expression parser that every dialect drives.
//!
//! A dialect gives a [`Lexicon`], whose table of symbols is also its table of operators, and a [`Grammar`], which
//! reads its literals, its primaries and its statements.

mod advice;
mod impasse;
mod lexer;
mod lexicon;
pub(crate) mod literal;
mod parser;
mod tree;

pub(crate) use advice::habits;
pub(crate) use lexer::{Token, TokenKind};
pub(crate) use lexicon::{Comment, Grouping, Infix, Lexicon, LineEnds, Symbol};
pub(crate) use parser::{Grammar, Parser};
pub(crate) use tree::{Id, Ids, SyntaxTree};
