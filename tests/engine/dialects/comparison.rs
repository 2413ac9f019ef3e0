//! Keeps the dialects' pages true. `UPDATE_SNAPSHOTS=1 cargo test --test engine comparison` writes the table anew.

use expr::{Context, Type};

use crate::tiers::DIALECTS;
#[rustfmt::skip]
const TEXTS: [&str; 18] = [
    "7/2", "-7 % 3", "1/0", "0.1+0.2", "-2^2", "2^3^2", "2**3", "2147483647+1", "1+\"2\"", "\"ab\"*2", "\"a\"<\"B\"", "3>2>1", "6&3==2",
    "1 OR 0 AND 0", "2(3+4)", "sin(90)", "log(100)", "unset+1",
];
const TABLE_START: &str = "| Text |";

fn page(name: &str) -> String {
    format!("{}/docs/dialects/{name}.md", env!("CARGO_MANIFEST_DIR"))
}

fn cell(dialect: &str, text: &str) -> String {
    match Context::with_dialect(dialect).unwrap().eval_value(text) {
        Ok(value) if value.value_type() == Type::String => format!("`\"{}\"`", value.as_str().unwrap()),
        Ok(value) => value.to_text().unwrap(),
        Err(error) => format!("*{}*", error.kind().name()),
    }
}

#[test]
fn the_table_is_what_the_library_gives() {
    let row = |first: &str, cells: [String; 6]| format!("| {first} | {} |\n", cells.join(" | "));
    let head = row("Text", DIALECTS.map(|name| format!("`{name}`")))
        + &row("---", DIALECTS.map(|_| "---".to_owned()));
    let table = head
        + &TEXTS.map(|text| row(&format!("`{text}`"), DIALECTS.map(|dialect| cell(dialect, text)))).concat();
    let written = std::fs::read_to_string(page("README")).unwrap();
    let (before, written_table) = written.split_at(written.find(TABLE_START).unwrap());
    if std::env::var_os("UPDATE_SNAPSHOTS").is_some() {
        return std::fs::write(page("README"), format!("{before}{table}")).unwrap();
    }
    assert_eq!(written_table, table);
}

#[test]
fn the_example_on_the_standard_page_runs() {
    let written = std::fs::read_to_string(page("standard")).unwrap();
    let context = Context::new();
    for (name, number) in [("base", 10.0), ("strength", 20.0), ("crit", 1.0), ("target.armour", 60.0)] {
        context.set_var(name, number).unwrap();
    }
    assert_eq!(context.eval(written.split("```").nth(1).unwrap()).unwrap(), 50.0);
}
