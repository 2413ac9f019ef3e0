//! The target `text`: any bytes, in any dialect and under any options, get an answer or a proper error.

use expr::{Context, Error, ErrorKind, Result};

use crate::allocator::MAX_MEMORY;
use crate::case::{Case, furnish};
use crate::sources::{Dialect, Random};

const STEPS: i64 = 10_000;

fn set_options(context: &Context, dialect: &Dialect, random: &mut Random) {
    let set = |name, value| {
        if crate::is_verbose() {
            eprintln!("{name} = {value}");
        }
        context.set_option(name, value).unwrap();
    };
    for switch in ["read_only", "windows_1252"].iter().chain(dialect.switches) {
        set(switch, (random.below(6) == 0).into());
    }
    if dialect.name == "fusion" && random.below(6) == 0 {
        set("string_indicator", (*random.pick(b"'`#$?@")).into());
    }
    set("jit", random.below(3) as i64);
    set("seed", 1);
    // A limit that is met at any point of the work takes each of the ways out.
    for (name, usual, tight) in [
        ("max_steps", STEPS, 300),
        ("max_memory", MAX_MEMORY, 20_000),
        ("max_nesting", 256, 8),
        ("max_call_depth", 100, 4),
    ] {
        set(name, if random.below(8) == 0 { 1 + random.below(tight) as i64 } else { usual });
    }
}

fn check_error(error: &Error, source: &[u8]) {
    let report = error.report();
    if crate::is_verbose() {
        eprintln!("{report}");
    }
    assert_ne!(error.kind(), ErrorKind::Internal, "{report}");
    assert!(!error.message().is_empty() || error.kind() == ErrorKind::Raised, "{report}");
    assert!(report.len() < 16_000, "{report}");
    assert!(!report.contains(|c: char| c.is_control() && c != '\n' && c != '\t'), "{report:?}");
    match error.span() {
        Some(span) => {
            assert!(span.start <= span.end && span.end <= source.len(), "{span:?}: {report}");
            assert!(report.split('\n').count() == 3 && report.ends_with('^'), "{report}");
        }
        None => assert_eq!(error.kind(), ErrorKind::OutOfMemory, "no place: {report}"),
    }
}

fn accepted<T>(outcome: Result<T>, source: &[u8]) -> Option<T> {
    outcome.inspect_err(|error| check_error(error, source)).ok()
}

pub fn check(data: &[u8]) {
    let Some(Case { dialect, source, mut random }) = Case::new(data) else { return };
    let (context, source) = (Context::with_dialect(dialect.name).unwrap(), &*source);
    furnish(&context);
    for (name, number) in [("a", 2.0), ("b", -0.5), ("c", 7.0), ("d", 0.0)] {
        context.set_var(name, number).unwrap();
    }
    context.set_pure_fn("mix", 2..=2, |args| Ok(args[0] - args[1])).unwrap();
    if random.below(8) == 0 {
        context.set_resolver(|name| Ok((name.len() % 2 == 1).then(|| 4.0.into())));
    }
    set_options(&context, dialect, &mut random);

    if let Some(program) = accepted(context.compile(source), source) {
        // The second run meets what the first left behind.
        accepted(program.run(), source);
        if let Some(value) = accepted(program.run_value(), source) {
            value.to_text().unwrap();
        }
        match random.below(4) {
            0 => drop(accepted(program.listing(), source)),
            1 => drop(accepted(context.eval_value(source), source)),
            _ => {
                if let Some(kernel) = accepted(context.kernel(source, &["a", "x"]), source) {
                    accepted(kernel.call(&[2.5, -1.0]), source);
                    accepted(kernel.call(&[0.0, 1e300]), source);
                }
            }
        }
    }
    if random.below(4) == 0 {
        accepted(context.list_names(source), source);
    }

    // The source may have filled the memory, and nothing else of it may be in the way.
    for (name, value) in [("max_memory", 2 * MAX_MEMORY), ("max_steps", STEPS), ("max_nesting", 256)] {
        context.set_option(name, value).unwrap();
    }
    context.set_var("afterwards", 40.0).unwrap();
    assert_eq!(context.eval("afterwards + 2").unwrap(), 42.0);
}
