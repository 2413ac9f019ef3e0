//! The built-in functions. The tags in a signature give the parameters' types, and what the operation gives is the
//! result's type: a boxed one is a string.

mod chance;
mod maths;
mod strings;

use super::syntax::Tag;
use crate::dialects::builtin::Builtin;

pub(super) fn all() -> impl Iterator<Item = &'static Builtin> {
    [maths::BUILTINS, strings::BUILTINS, chance::BUILTINS].into_iter().flatten()
}

pub(super) fn find(name: &str) -> Option<&'static Builtin> {
    all().find(|builtin| builtin.operation.name.eq_ignore_ascii_case(name))
}

pub(super) fn param_tags(builtin: &Builtin) -> impl Iterator<Item = Tag> {
    builtin.signature.bytes().filter_map(|byte| match byte {
        b'%' => Some(Tag::Int),
        b'#' => Some(Tag::Float),
        b'$' => Some(Tag::String),
        _ => None,
    })
}
