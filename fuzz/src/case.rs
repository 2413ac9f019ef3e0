//! An input of the targets `text` and `tiers`: a header, and a source or the choices that generate one.

use std::borrow::Cow;

use expr::{Context, Value};

use crate::sources::{DIALECTS, Dialect, Random, dialect_index};

/// The dialect, [`GENERATED`] or anything else, and two bytes that seed the options and the numbers.
pub const HEADER: usize = 4;
pub const GENERATED: u8 = b'G';

pub struct Case<'a> {
    pub dialect: &'static Dialect,
    pub source: Cow<'a, [u8]>,
    pub random: Random,
}

impl Case<'_> {
    pub fn new(data: &[u8]) -> Option<Case<'_>> {
        let (&[dialect, form, high, low], rest) = data.split_first_chunk::<HEADER>()?;
        let dialect = &DIALECTS[dialect_index(dialect.into())];
        let source =
            if form == GENERATED { dialect.generate(rest).into_bytes().into() } else { Cow::from(rest) };
        if crate::is_verbose() {
            eprintln!("{}:\n{}", dialect.name, String::from_utf8_lossy(&source));
        }
        Some(Case { dialect, source, random: Random(u16::from_be_bytes([high, low]).into()) })
    }
}

pub fn seeds() -> Vec<Vec<u8>> {
    let (mut random, mut seeds) = (Random(1), Vec::new());
    for choice in 0..8 {
        let samples = if choice < 2 { &[] } else { &DIALECTS[dialect_index(choice)].samples[..] };
        let written = samples.iter().map(|sample| (0, sample.clone().into_bytes()));
        let generated: Vec<_> = (0..60).map(|_| (GENERATED, random.bytes(200))).collect();
        for (form, rest) in written.chain(generated) {
            seeds.push([&[choice as u8, form, 0, random.next() as u8], &rest[..]].concat());
        }
    }
    seeds
}

/// Sets the variables that the samples use most, as far as the dialect takes them.
pub fn furnish(context: &Context) {
    context.set_option("max_memory", crate::allocator::MAX_MEMORY).unwrap();
    let list = Value::list([1.0.into(), 2.5.into(), 3i64.into()]);
    let map = Value::map([("x", 1.0.into()), ("k", list.clone()), ("name", "añb".into())]);
    let text = Value::from("a string that is not short");
    let variables =
        [("x", 1.5.into()), ("one", 1.0.into()), ("n", 3i64.into()), ("s", text), ("v", list), ("m", map)];
    for (name, value) in variables {
        let refusal = context.set_var_value(name, &value).err();
        assert!(refusal.is_none_or(|error| error.kind() != expr::ErrorKind::Internal));
    }
}
