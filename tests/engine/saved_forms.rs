//! A source means the same however an editor saved it, and its faults are placed in the bytes that the host passed.

use std::ops::Range;

use expr::{Context, Error, ErrorKind};

use crate::conformance::cases;
use crate::tiers::{DIALECTS, WAYS};

/// The bytes of a text in one form, if the form can hold it.
type Save = fn(&str) -> Option<Vec<u8>>;

const ENCODINGS: [(&str, Save); 5] = [
    ("UTF-8 with a mark", |text| Some(format!("\u{FEFF}{text}").into())),
    ("UTF-16 LE", |text| Some(utf16(&format!("\u{FEFF}{text}"), u16::to_le_bytes))),
    ("UTF-16 BE", |text| Some(utf16(&format!("\u{FEFF}{text}"), u16::to_be_bytes))),
    ("CRLF", |text| Some(text.replace("\r\n", "\n").replace('\n', "\r\n").into())),
    ("Windows-1252", |text| text.chars().map(windows_1252).collect()),
];

const PADDINGS: [(&str, Save); 2] = [
    ("empty lines", |text| Some(format!("{text}\n\r\n \t\n").into())),
    ("trailing blanks", |text| {
        // Blanks inside a string are kept.
        let ends_in_string = text.lines().any(|line| line.matches('"').count() % 2 == 1);
        (!ends_in_string)
            .then(|| text.lines().map(|line| format!("{line} \t")).collect::<Vec<_>>().join("\n").into())
    }),
];

fn utf16(text: &str, bytes: fn(u16) -> [u8; 2]) -> Vec<u8> {
    text.encode_utf16().flat_map(bytes).collect()
}

fn windows_1252(character: char) -> Option<u8> {
    const FROM_0X80: &str = "€\u{81}‚ƒ„…†‡ˆ‰Š‹Œ\u{8D}Ž\u{8F}\u{90}‘’“”•–—˜™š›œ\u{9D}žŸ";
    let high = FROM_0X80.chars().position(|other| other == character).map(|at| 0x80 + at as u8);
    high.or(u8::try_from(character).ok().filter(|byte| !(0x80..0xA0).contains(byte)))
}

/// Where the `span` of `text` is once that is saved.
fn saved_span(text: &str, span: Range<usize>, save: Save) -> Range<usize> {
    let [start, end] = [span.start, span.end].map(|at| save(&text[..at]).unwrap().len());
    start..end
}

/// `run` must give the same for each form of `text`.
fn check_forms(text: &str, run: impl Fn(&[u8], bool) -> Result<String, Error>) {
    let gist =
        |outcome: &Result<String, Error>| outcome.clone().map_err(|error| (error.kind(), error.position()));
    let plain = run(text.as_bytes(), false);
    for (index, (form, save)) in ENCODINGS.into_iter().chain(PADDINGS).enumerate() {
        let Some(bytes) = save(text).filter(|bytes| bytes != text.as_bytes()) else { continue };
        let saved = run(&bytes, form == "Windows-1252");
        assert_eq!(gist(&saved), gist(&plain), "{text:?} with {form}");
        if let (Err(saved), Err(plain), true) = (&saved, &plain, index < ENCODINGS.len()) {
            assert_eq!(
                saved.span(),
                plain.span().map(|span| saved_span(text, span, save)),
                "{text:?} with {form}"
            );
            assert_eq!(saved.report(), plain.report(), "{text:?} with {form}");
        }
    }
}

fn eval(context: &Context, bytes: &[u8], windows_1252: bool) -> Result<String, Error> {
    context.set_option("windows_1252", windows_1252.into())?;
    context.eval_value(bytes).map(|value| format!("{value:?}"))
}

#[test]
fn every_case_means_the_same_in_every_form() {
    for dialect in DIALECTS {
        // A NUL may be taken for a sign of UTF-16.
        for case in cases(dialect).iter().filter(|case| !case.source().contains('\0')) {
            check_forms(case.source(), |bytes, windows_1252| {
                let context = case.context(WAYS[0])?;
                context.set_option("max_steps", 20_000)?;
                context.set_option("seed", 1)?;
                eval(&context, bytes, windows_1252)
            });
        }
    }
}

#[test]
fn every_example_gives_its_output_in_every_form() {
    for dialect in &DIALECTS[1..] {
        let path = format!("{}/examples/dialects/{dialect}", env!("CARGO_MANIFEST_DIR"));
        let [text, output] =
            ["txt", "out"].map(|kind| std::fs::read_to_string(format!("{path}.{kind}")).unwrap());
        for way in WAYS {
            assert_eq!(way.context(dialect).eval_value(&text).unwrap().to_text().unwrap() + "\n", output);
        }
        check_forms(&text, |bytes, windows_1252| eval(&WAYS[0].context(dialect), bytes, windows_1252));
    }
}

#[test]
fn kernels_and_listings_place_their_faults_alike() {
    for dialect in DIALECTS {
        let context = |windows_1252: bool| {
            let context = Context::with_dialect(dialect).unwrap();
            context.set_option("windows_1252", windows_1252.into()).unwrap();
            context
        };
        for text in ["\n(\"é€\" < \"a\") + (1", "\n\"é€\" - x", "\n\"é\" + \"\"\n1 +\n"] {
            check_forms(text, |bytes, legacy| {
                context(legacy).list_names(bytes).map(|names| format!("{names:?}"))
            });
            check_forms(text, |bytes, legacy| {
                Err(context(legacy).kernel(bytes, &["x"]).and_then(|kernel| kernel.call(&[1.0])).unwrap_err())
            });
        }
    }
}

#[test]
fn bytes_that_are_not_utf8_matter_only_outside_comments() {
    let commented: [(&str, &[u8]); 5] = [
        ("standard", b"// \xE2\n1 /* \xFF */ + 2 # f\xFCr"),
        ("cnc", b"// \xE2\n3 // f\xFCr"),
        ("blitz", b"; \xE2\n3 ; f\xFCr"),
        ("obse", b"; \xE2\n3 ; f\xFCr"),
        ("ptc", b"REM \xE2\n3 'f\xFCr"),
    ];
    for (dialect, bytes) in commented {
        assert_eq!(Context::with_dialect(dialect).unwrap().eval(bytes).unwrap(), 3.0, "{dialect}");
    }
    for dialect in DIALECTS {
        for (bytes, at) in [(&b"\"f\xFCr\""[..], 2), (b"f\xFCr", 1), (b"1 + \x80", 4), (b"1 +\xA02", 3)] {
            let error = Context::with_dialect(dialect).unwrap().eval_value(bytes).unwrap_err();
            assert!(error.message().contains("UTF-8") && error.message().contains("windows_1252"), "{error}");
            assert_eq!((error.kind(), error.span()), (ErrorKind::Syntax, Some(at..at + 1)));
        }
    }
}

#[test]
fn the_code_page_holds_only_while_its_option_is_set() {
    let context = Context::new();
    assert_eq!(eval(&context, b"'\x80'", true).unwrap(), eval(&context, "'€'".as_bytes(), true).unwrap());
    assert_eq!(eval(&context, b"'\x80'", false).unwrap_err().kind(), ErrorKind::Syntax);
}

#[test]
fn wide_encodings_that_are_not_read_are_named() {
    for dialect in DIALECTS {
        let message = |bytes: &[u8], legacy| {
            eval(&Context::with_dialect(dialect).unwrap(), bytes, legacy).unwrap_err().to_string()
        };
        for text in ["1", "1 + 2", "\"é", "速度+1", "; 速度\r\n1", "# сила\n1", "“a”"] {
            for bytes in [u16::to_le_bytes, u16::to_be_bytes].map(|order| utf16(text, order)) {
                assert!(
                    [false, true].iter().all(|&legacy| message(&bytes, legacy).contains("UTF-16")),
                    "{dialect}: {text}"
                );
            }
        }
        for text in ["1 + 2", "\u{FEFF}1 + 2"] {
            for order in [u32::to_le_bytes, u32::to_be_bytes] {
                let bytes: Vec<u8> = text.chars().map(u32::from).flat_map(order).collect();
                assert!(message(&bytes, false).contains("UTF-32"), "{dialect}: {text}");
            }
        }
        assert!(message(b"1\0+ 20", false).contains("U+0000"), "{dialect}");
    }
}

#[test]
fn half_a_surrogate_pair_is_named_as_bad_utf16() {
    let source: Vec<u8> = [0xFEFF, 0x27, 0xD800, 0x27].into_iter().flat_map(u16::to_le_bytes).collect();
    let error = Context::new().eval_value(source).unwrap_err();
    assert_eq!((error.kind(), error.span()), (ErrorKind::Syntax, Some(4..6)));
    assert!(error.message().contains("not valid UTF-16"), "{error}");
}
