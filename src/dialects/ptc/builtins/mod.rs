//! The built-in functions.

mod maths;
mod text;

use super::Type;
use crate::dialects::builtin::Builtin;

pub(super) fn all() -> impl Iterator<Item = &'static Builtin> {
    maths::BUILTINS.iter().chain(text::BUILTINS)
}

pub(super) fn find(name: &str) -> Option<&'static Builtin> {
    all().find(|builtin| builtin.operation.name.eq_ignore_ascii_case(name))
}

/// The name and the type of each parameter: `s` and `t` are strings.
pub(super) fn parameters(builtin: &Builtin) -> impl Iterator<Item = (char, Type)> {
    let typed = |name| (name, if matches!(name, 's' | 't') { Type::String } else { Type::Number });
    builtin.signature.chars().filter(char::is_ascii_lowercase).map(typed)
}
