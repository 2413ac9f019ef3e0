//! What was released stays: every declaration in tests/header/baseline.txt is still in the header, unchanged.
//!
//! `make baseline` adds what is new. Nothing takes a line away.

use std::collections::BTreeSet;

use crate::c_side::{project, read};

/// The header's declarations, a line each, without what a program cannot depend on: comments, layout and the names
/// of a function's parameters.
fn declarations(header: &str) -> BTreeSet<String> {
    let code: String =
        header.split("/*").map(|part| part.split_once("*/").map_or(part, |(_, code)| code)).collect();
    let (directives, lines): (Vec<&str>, Vec<&str>) = code.lines().partition(|line| line.starts_with('#'));
    let constants =
        directives.into_iter().filter(|line| line.starts_with("#define EXPR_") && !line.contains("__"));
    let mut found: BTreeSet<String> = constants.map(str::to_owned).collect();
    let (mut declaration, mut depth) = (String::new(), 0);
    for line in lines.into_iter().filter(|line| !line.contains("extern \"C\"")) {
        declaration = declaration + " " + line;
        depth += line.matches('{').count();
        depth -= line.matches('}').count();
        if depth == 0 && line.ends_with([';', '}']) {
            found.insert(normalised(&std::mem::take(&mut declaration)));
        }
    }
    found
}

fn normalised(declaration: &str) -> String {
    let text = declaration.split_whitespace().collect::<Vec<_>>().join(" ");
    if text.contains('{') {
        return text;
    }
    let is_in_name = |character: char| character.is_alphanumeric() || character == '_';
    let without_name = |part: &str| match part.strip_suffix(',').or(part.strip_suffix(");")) {
        Some(parameter) if !parameter.ends_with("(void") => {
            parameter.trim_end_matches(is_in_name).trim_end().to_owned() + &part[parameter.len()..]
        }
        _ => part.to_owned(),
    };
    text.split_inclusive(',').map(without_name).collect()
}

fn missing_from(header: &str) -> Vec<String> {
    let declared = declarations(header);
    read(project("tests/header/baseline.txt"))
        .lines()
        .filter(|line| !declared.contains(*line))
        .map(str::to_owned)
        .collect()
}

#[test]
fn the_header_keeps_all_that_was_released() {
    let header = read(project("include/expr.h"));
    assert_eq!(missing_from(&header), [""; 0], "these were removed or changed");
    if std::env::var_os("UPDATE_BASELINE").is_some() {
        let lines: String = declarations(&header).into_iter().map(|line| line + "\n").collect();
        std::fs::write(project("tests/header/baseline.txt"), lines).unwrap();
    }
}

#[test]
fn additions_pass_and_anything_else_fails() {
    let header = read(project("include/expr.h"));
    for (old, new, is_break) in [
        ("EXPR_API void expr_free(", "EXPR_API int expr_more(int x);\nEXPR_API void expr_free(", false),
        ("#define EXPR_F64 0", "#define EXPR_F64 0\n#define EXPR_F16 9", false),
        ("expr_free(expr_ctx *ctx)", "expr_free(expr_ctx *context)", false),
        ("EXPR_API void expr_free(expr_ctx *ctx);", "", true),
        ("expr_free(expr_ctx *ctx)", "expr_free(expr_ctx *ctx, int how)", true),
        ("expr_value_new_int(int64_t", "expr_value_new_int(int32_t", true),
        ("#define EXPR_F32 1", "#define EXPR_F32 3", true),
        ("typedef int32_t expr_status", "typedef int64_t expr_status", true),
        ("ptrdiff_t stride;", "int32_t stride;", true),
        ("(*expr_bare_fn)(const double", "(*expr_bare_fn)(const float", true),
        ("const void *first;", "const void *zeroth, *first;", true),
    ] {
        assert!(header.contains(old), "{old}");
        assert_eq!(!missing_from(&header.replace(old, new)).is_empty(), is_break, "{old} to {new}");
    }
}
