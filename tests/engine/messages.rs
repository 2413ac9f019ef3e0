//! The messages, as people see them. `UPDATE_SNAPSHOTS=1 cargo test --test engine messages` writes them anew.

use expr::{Context, ErrorKind};

const SOURCES: &[&str] = &[
    "10 + strenght * 1.5",
    "Strength",
    "SUM(1, 2)",
    "sqr(4)",
    "Math.sqrt(4)",
    "Math.PI",
    "strength(2)",
    "sqrt",
    "1 AND 2",
    "var x = 1",
    "(1 + 2",
    "max(1, [2, 3",
    "if strength > 1 {\n\t1",
    "'open",
    "1 /* open",
    "1 +",
    "clamp(1, 2)",
    "random(1)",
    "fn area(w, h) = w * h\narea(1)",
    "'10' * 2",
    "if 'yes' { 1 }",
    "fn third(v) = v[2]\nthird([1, 2])",
    "{hp: 1, armour: 2}.armor",
    "if strength = 1 { 2 }",
    "1 === 1",
    "2,75",
    "3strength",
    "2(3)",
    "7 // 2",
    "1 == 1 == 1",
    "9007199254740993",
    "5 € 2",
    "\t'速度' +\t\u{1b}",
    "'text'",
];

#[test]
fn messages_are_as_in_the_snapshot() {
    let context = Context::new();
    context.set_var("strength", 12.0).unwrap();
    let long = format!("{}oops{}", "1 + ".repeat(50), " + 1".repeat(50));
    let report = |source: &str| {
        context.eval(source).map_or_else(
            |error| format!("{}: {}\n\n", error.kind().name(), error.report()),
            |_| panic!("{source}"),
        )
    };
    let reports: String = SOURCES.iter().copied().chain([&*long]).map(report).collect();
    let path = concat!(env!("CARGO_MANIFEST_DIR"), "/tests/engine/messages.txt");
    if std::env::var_os("UPDATE_SNAPSHOTS").is_some() {
        std::fs::write(path, &reports).unwrap();
    }
    assert_eq!(reports, std::fs::read_to_string(path).unwrap());
}

#[test]
fn spans_are_offsets_in_the_bytes_that_the_host_passed() {
    let text = "# é\r\n'é' + oops";
    let utf16 = |unit: fn(u16) -> [u8; 2]| {
        format!("\u{FEFF}{text}").encode_utf16().flat_map(unit).collect::<Vec<u8>>()
    };
    let context = Context::new();
    context.set_option("windows_1252", 1).unwrap();
    for (bytes, span) in [
        (text.as_bytes().to_vec(), 13..17),
        (format!("\u{FEFF}{text}").into_bytes(), 16..20),
        (utf16(u16::to_le_bytes), 24..32),
        (utf16(u16::to_be_bytes), 24..32),
        (b"# \xE9\r\n'\xE9' + oops".to_vec(), 11..15),
    ] {
        let error = context.eval(&bytes).unwrap_err();
        assert_eq!(
            (error.kind(), error.span(), error.position()),
            (ErrorKind::UnknownName, Some(span), Some((2, 7)))
        );
    }
}

#[test]
fn bytes_that_are_not_utf8_matter_only_outside_comments() {
    let context = Context::new();
    assert_eq!(context.eval(b"1 /* \xFF */ + 2 # f\xFCr").unwrap(), 3.0);
    for source in [&b"'f\xFCr'"[..], b"f\xFCr", b"1 + \x80"] {
        let error = context.eval_value(source).unwrap_err();
        assert!(error.message().contains("UTF-8") && error.message().contains("windows_1252"), "{error}");
    }
    assert!(context.eval(b"1\0+\x002\0").unwrap_err().message().contains("UTF-16"));
}
