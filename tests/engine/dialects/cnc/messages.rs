//! Messages name the cause and the fix, and point at the fault.

use super::{context, failure};

/// A source, the part of it that the error points at, and a part of the message.
#[rustfmt::skip]
const FAULTS: &[(&str, &str, &str)] = &[
    ("1 + strenght * 2", "strenght * 2", "`strenght` is not set, so it is none, and `*` cannot take none; did you mean `strength`?"),
    ("2 * PI", "2 * PI", "did you mean `pi()`?"),
    ("1 + 'a' * 2", "'a' * 2", "`*` cannot take a string and a number"),
    ("'a' + map()", "'a' + map()", "`+` cannot take a string and a map; for a value's text, use `.to_string()`"),
    ("1 + 4 / (2 - 2)", "4 / (2 - 2)", "division by zero"),
    ("function F(v) { sqrt(v) } F(-1)", "sqrt(v)", "`sqrt` needs a number that is not negative (in the function `F`)"),
    ("loop('2') 1", "'2'", "the count of a `loop` must be a number, but this is a string"),
    ("1 + atan2(1)", "atan2(1)", "`atan2(y, x)` takes 2 arguments, but this call has 1"),
    ("function F(p, q) { 1 } F()", "F()", "`F(p, q)` takes 2 arguments, but this call has 0"),
    ("map(1, 2, 3)", "map(1, 2, 3)", "a multiple of 2 arguments, but this call has 3"),
    ("SQRT(4)", "SQRT(4)", "there is no function `SQRT`; did you mean `sqrt`?"),
    ("ln(4)", "ln(4)", "did you mean `log`?"),
    ("length('a')", "length('a')", "it is a method, so write `value.length()`"),
    ("print(1)", "print(1)", "outside this dialect"),
    ("Math.sqrt(4)", "Math.sqrt(4)", "this is none, which has no method `sqrt`; did you mean the function `sqrt(x)`?"),
    ("array().push(1)", "array().push(1)", "this is an array, which has no method `push`; did you mean `add(v)`?"),
    ("'a'.lenght()", "'a'.lenght()", "did you mean `length()`?"),
    ("'a'.substr()", "'a'.substr()", "`substr(start [, count])` takes 1 or 2 arguments, but this call has 0"),
    ("array(1).get('0')", "array(1).get('0')", "`get` cannot take a string: it is `get(at)` of an array"),
    ("array(1, 2).get(2)", "array(1, 2).get(2)", "there is no index 2 in this array: it takes a whole number from 0 to 1"),
    ("map('feed', 1).fead", "map('feed', 1).fead", "this is a map, which has no property `fead`; did you mean `feed`?"),
    ("array().size", "array().size", "did you mean `size()`?"),
    ("error('a\\nb')", "error('a\\nb')", "a\\nb"),
    ("max(1, (2)", "(", "this `(` is never closed: `)` is missing"),
    ("if(1) { 2;", "{", "this `{` is never closed: `}` is missing"),
    ("1 + \"\"\"a", "\"\"\"", "this string is never closed"),
    ("p = 1\nq = 2", "q", "expected an operator or `;`, but found `q`; a line break does not end a statement"),
    ("1 AND 2", "AND", "for `AND`, write `&&` or set the option `named_operators`"),
    ("p &&= 1", "=", "there is no `&&=`"),
    ("m.x = 1", "m.x =", "to change a map, write `.set('x', v)`"),
    ("1--1", "1--", "for two signs, write `- -`"),
    ("12.is_num()", "12.is_num", "write `(12).is_num()`"),
    ("0xFF", "0xFF", "write `hex('FF')`"),
    ("l[0]", "[", "`a.get(i)`"),
    ("var k = 1", "k", "a local is declared with `set`"),
    ("If(1) { 2 }", "{", "keywords are in lower case"),
    ("if(0) { 1 } elseif(1) { 2 }", "{", "there is no `elseif`"),
    ("if(0) { 1 }; else { 2 }", "else", "a `;` after the `}` of an `if` ends it"),
    ("k = if(1) 2", "2", "expected `{`"),
    ("{ function F() { 1 } }", "function", "top level only"),
    ("class C() { }", "class", "classes are outside this dialect"),
    ("include 'file'", "include", "includes are outside this dialect"),
    ("Ns::F()", ":", "outside this dialect"),
    ("#1 = 2", "#", "G-code `#` variables are outside this dialect"),
];

#[test]
fn each_fault_is_shown_with_its_fix() {
    let wrong = FAULTS.iter().filter_map(|&(source, place, message)| {
        let context = context();
        context.set_var("strength", 1.0).unwrap();
        let error = failure(&context, source);
        (&source[error.span().unwrap()] != place || !error.message().contains(message))
            .then(|| error.report())
    });
    assert_eq!(wrong.collect::<Vec<_>>().join("\n"), "");
}

#[test]
fn a_fault_in_an_earlier_sources_function_is_placed_at_the_call() {
    let context = context();
    context.eval_value("function Inverse(v) { 1 / v }").unwrap();
    assert_eq!(failure(&context, "2 * Inverse(0)").span(), Some(4..14));
}
