//! The languages. Each is a folder with a [`Dialect`], named once in [`ALL`]; the other modules here are what
//! they share.

mod blitz;
mod broadcast;
mod builtin;
mod cnc;
mod obse;
mod scopes;
mod standard;

use std::borrow::Cow;

use crate::compilation::Compilation;
use crate::error::Result;
use crate::ir::tree::Unit;
use crate::value::Adopt;

pub(crate) struct Dialect {
    pub name: &'static str,
    /// Its own options, each with its bit of the mode.
    pub switches: &'static [(&'static str, u32)],
    /// Whether it tells ints from floats.
    pub has_ints: bool,
    /// The one spelling of a name, for the host's names as for a source's.
    pub fold_name: fn(&str) -> Cow<'_, str>,
    pub adopt: Adopt,
    /// Present if `A` can be a scalar and an array at once.
    pub arrays: Option<Arrays>,
    pub compile: fn(&Compilation) -> Result<Unit>,
}

/// How the host reaches arrays that have names of their own, beside those of the scalars.
pub(crate) struct Arrays {
    /// The array's variable, from the folded name of the scalar or of the array itself.
    pub name: fn(&str) -> Cow<'_, str>,
    /// What the host sees of a variable's value.
    pub for_host: Adopt,
}

/// [`Dialect::fold_name`] for a dialect whose names ignore ASCII case.
fn lower_case(name: &str) -> Cow<'_, str> {
    if name.bytes().any(|byte| byte.is_ascii_uppercase()) {
        name.to_ascii_lowercase().into()
    } else {
        name.into()
    }
}

/// The first is the default.
pub(crate) static ALL: &[&Dialect] = &[&standard::DIALECT, &cnc::DIALECT, &blitz::DIALECT, &obse::DIALECT];
