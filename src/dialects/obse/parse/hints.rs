//! What to add to a syntax error: the fix, or that the construct is outside the dialect.

use super::Obse;
use super::calls::only_starts_operand;
use crate::compilation::nearest;
use crate::dialects::lower_case;
use crate::dialects::obse::builtins;
use crate::error::quoted;
use crate::syntax::Parser;

/// What to say of a word of the original language that is only a name here.
pub(in crate::dialects::obse) fn outside_dialect(word: &str) -> Option<&'static str> {
    Some(match &*lower_case(word) {
        "set" => "`set ... to` is outside this dialect: write `let x := value`",
        "begin" | "end" | "scn" | "scriptname" => {
            "script headers and `begin`/`end` blocks are outside this dialect"
        }
        "ref" | "reference" => "references are outside this dialect",
        "call" | "function" | "setfunctionvalue" | "return" => {
            "user-defined functions and `return` are outside this dialect: the last statement gives the result"
        }
        _ => return None,
    })
}

fn operator_for(word: &str) -> Option<&'static str> {
    Some(match &*lower_case(word) {
        "and" => "write `&&`",
        "or" => "write `||`",
        "not" => "write `!`",
        "mod" => "write `%`, or call `fmod`",
        "then" | "do" => "a condition ends with its line",
        _ => return None,
    })
}

pub(super) fn hint(parser: &Parser<Obse>) -> Option<String> {
    let (token, previous) = (&parser.token, &parser.previous);
    let variable = parser.grammar.last_variable.filter(|name| name.start == previous.span.start);
    let variable = variable.filter(|_| only_starts_operand(token)).map(|name| parser.text(name));
    let fixed = match token.symbol().map_or("", |symbol| symbol.text) {
        "if" if previous.is("else") => Some("write `elseif`"),
        "," => Some(
            "a call has no brackets around its arguments, as in `pow 2, 3`, and takes only as many as it has parameters",
        ),
        "let" => Some("`let` can only start a line"),
        "+" if !previous.is_name() => Some("there is no prefix `+`"),
        _ => variable
            .and_then(|name| outside_dialect(name).or_else(|| operator_for(name)))
            .or_else(|| operator_for(parser.text(token.span))),
    };
    fixed.map(str::to_owned).or_else(|| Some(no_function(parser, variable?)))
}

fn no_function(parser: &Parser<Obse>, name: &str) -> String {
    let hosts = parser.compilation.namespace.function_names();
    let known = builtins::all().map(|command| command.name).chain(hosts.iter().map(String::as_str));
    let shown = quoted(name);
    if known.clone().any(|function| function.eq_ignore_ascii_case(name)) {
        return format!("the variable {shown} hides the function of that name");
    }
    match nearest(name, known) {
        Some(other) => format!("there is no function {shown}; did you mean {}?", quoted(other)),
        None => format!("there is no function {shown}, and game commands are outside this dialect"),
    }
}
