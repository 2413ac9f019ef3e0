//! What the tests of the header and of the release build share.

use std::collections::BTreeSet;
use std::path::{Path, PathBuf};
use std::process::Command;

/// A path within the project.
pub fn project(path: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join(path)
}

pub fn read(path: impl AsRef<Path>) -> String {
    let path = path.as_ref();
    std::fs::read_to_string(path).unwrap_or_else(|error| panic!("{}: {error}", path.display()))
}

/// The files directly in one of the project's folders.
pub fn files_in(folder: &str) -> impl Iterator<Item = PathBuf> {
    project(folder).read_dir().unwrap().map(|entry| entry.unwrap().path()).filter(|path| path.is_file())
}

/// Runs a command that must succeed, and gives its standard output.
pub fn stdout_of(command: &mut Command) -> String {
    let output = command.output().unwrap_or_else(|error| panic!("{command:?}: {error}"));
    assert!(
        output.status.success(),
        "{command:?}: {}\n{}",
        output.status,
        String::from_utf8_lossy(&output.stderr)
    );
    String::from_utf8(output.stdout).unwrap()
}

/// The compiler for a standard such as "c99" or "c++17", with warnings denied and our headers in reach.
pub fn compiler(standard: &str) -> Command {
    let (variable, default, language) =
        if standard.starts_with("c++") { ("CXX", "c++", "c++") } else { ("CC", "cc", "c") };
    let program = std::env::var(variable).unwrap_or_else(|_| default.to_owned());
    let mut words = program.split_whitespace();
    let mut command = Command::new(words.next().unwrap_or(default));
    command.args(words).arg(format!("-std={standard}")).args(["-pedantic", "-Wall", "-Wextra", "-Werror"]);
    command.arg("-I").arg(project("include")).arg("-I").arg(project("bindings/cpp")).args(["-x", language]);
    command
}

/// The `expr_` names that a bracket follows in C source, outside its `/* */` comments.
pub fn functions_in(source: &str) -> BTreeSet<String> {
    let code = source.split("/*").map(|part| part.split_once("*/").map_or(part, |(_, code)| code));
    let before_brackets = code.flat_map(|code| code.rsplit('(').skip(1));
    let names =
        before_brackets.filter_map(|text| text.rsplit(|c: char| !c.is_alphanumeric() && c != '_').next());
    names.filter(|name| name.starts_with("expr_")).map(str::to_owned).collect()
}

pub fn declared_functions() -> BTreeSet<String> {
    let declared = functions_in(&read(project("include/expr.h")));
    assert!(declared.contains("expr_new") && declared.contains("expr_value_text"), "{declared:?}");
    declared
}
