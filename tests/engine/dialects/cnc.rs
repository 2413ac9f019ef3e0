//! The dialect `cnc`.

mod containers;
mod interface;
mod limits;
pub mod programs;
mod tiers;

use expr::{Context, Error, ErrorKind};

use crate::tiers::WAYS;

fn context() -> Context {
    Context::with_dialect("cnc").unwrap()
}

fn on_each_way(check: impl Fn(&Context)) {
    WAYS.iter().for_each(|way| check(&way.context("cnc")));
}

#[track_caller]
fn text(context: &Context, source: &str) -> String {
    context.eval_value(source).unwrap().to_text().unwrap()
}

#[track_caller]
fn failure(context: &Context, source: &str) -> Error {
    context.eval_value(source).unwrap_err()
}

#[track_caller]
fn kind(context: &Context, source: &str) -> ErrorKind {
    failure(context, source).kind()
}

/// Each `cnc` block of the page ends with a comment that gives its value.
#[test]
fn the_pages_examples_give_what_they_say() {
    let blocks: Vec<&str> = include_str!("../../../docs/dialects/cnc.md").split("```cnc\n").skip(1).collect();
    assert!(!blocks.is_empty());
    for block in blocks {
        let source = block.split_once("```").unwrap().0;
        assert_eq!(text(&context(), source), source.rsplit_once("// ").unwrap().1.trim());
    }
}
