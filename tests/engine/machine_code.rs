//! Machine code that is too large for the short forms of its instructions, and the memory that it is in.

use std::fmt::Write;

use expr::{Context, Tier};

use crate::tiers::{Way, has_machine_code};

/// Runs `source` with `x` at each of `inputs`, and checks that machine code gives what the interpreter gives.
fn outcomes<const N: usize>(source: &str, inputs: [f64; N]) -> [Result<f64, String>; N] {
    let [interpreted, compiled] = [0, 2].map(|jit| {
        let context = Way { jit, optimise: true }.context("standard");
        context.set_option("strict_math", 1).unwrap();
        context
            .set_pure_fn("weigh", 0..=5000, |args| Ok(args.iter().fold(0.0, |sum, arg| sum * 0.5 + arg)))
            .unwrap();
        let kernel = context.kernel(source, &["x"]).unwrap();
        assert_eq!(kernel.tier() == Tier::MachineCode, jit == 2 && has_machine_code());
        inputs.map(|x| kernel.call(&[x]).map_err(|error| format!("{error} at {:?}", error.span())))
    });
    assert_eq!(compiled, interpreted);
    compiled
}

/// Its checks, its branch and its constants are more than a megabyte from where they lead.
#[test]
fn a_very_long_routine() {
    let mut source = "let y = 1 / x; if x > 0.25 {".to_owned();
    (0..14_000)
        .for_each(|index| write!(source, "y = weigh(y, {index}.1, x, 0.3, 1e-{});", index % 99).unwrap());
    let [long_way, short_way, failure] = outcomes(&(source + "} y"), [3.0, 0.125, 0.0]);
    assert!(long_way.is_ok_and(f64::is_finite));
    assert_eq!(short_way, Ok(8.0));
    assert!(failure.is_err());
}

/// Its slots, and the frame of the routine that it calls, are more than 32 KiB from where its own frame starts.
#[test]
fn a_very_large_frame() {
    let terms: Vec<String> = (0..4500).map(|index| format!("x + {index}")).collect();
    let source = format!(
        "fn down(n) {{ if n < 1 {{ n }} else {{ down(n - 1) + 1 }} }} weigh({}, down(x))",
        terms.join(", ")
    );
    assert_eq!(outcomes(&source, [2.0]), [Ok(4502.0)]);
}

#[test]
fn code_stays_when_its_neighbours_in_a_page_come_and_go() {
    let context = Way { jit: 2, optimise: true }.context("standard");
    context.set_var("x", 1.0).unwrap();
    let mut made = Vec::new();
    for index in 0..1000 {
        let source = format!("x * 3 + {index}");
        let program = context.compile(&source).unwrap();
        assert_eq!(program.tier().unwrap() == Tier::MachineCode, has_machine_code());
        made.push((index, program, context.kernel(&source, &["x"]).unwrap()));
        if index % 100 == 99 {
            made.retain(|(index, ..)| index % 7 == 0);
        }
    }
    for (index, program, kernel) in made {
        assert_eq!([program.run().unwrap(), kernel.call(&[1.0]).unwrap()], [f64::from(index + 3); 2]);
    }
}

#[test]
fn it_is_the_default_only_where_the_tests_have_been_run() {
    let has_been_run = cfg!(any(target_os = "linux", all(windows, target_arch = "x86_64")));
    let tier = Context::new().kernel("x + 1", &["x"]).unwrap().tier();
    assert_eq!(tier == Tier::MachineCode, has_machine_code() && has_been_run);
}
