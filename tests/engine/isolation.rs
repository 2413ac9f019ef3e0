//! A source that fails to compile leaves no trace, and no context reaches another.

use expr::{Context, ErrorKind};

/// A dialect; a source that sets up; one that would change all of that; endings that stop it from compiling, at each
/// stage; and sources that look at what is there.
type Trial = (&'static str, &'static str, &'static str, &'static [&'static str], &'static [&'static str]);

const TRIALS: [Trial; 6] = [
    (
        "standard",
        "kept = [1]; fn old(n) = n",
        "kept[0] = random(); fresh = 2; fn old(n, m) = 5; fn sqrt(n) = 6; fn new() = 7; ",
        &["(", "nosuch", "abs()", "fixed_one = 2"],
        &["kept", "old(1)", "sqrt(4)", "new()", "fresh", "fresj", "random()"],
    ),
    (
        "fusion",
        "kept = 1; function old(1) := p1; operator \"**\"(2) := p1",
        "kept = 2; fresh = 2; function old(2) := 5; function new(0) := 7; operator \"**\"(14) := p2; operator \"@\"(3) := 1; ",
        &["(", "nosuch()", "abs()", "fixed_one = 2"],
        &["kept", "old(1)", "new()", "fresh", "1 + 2 ** 3", "1 @ 2"],
    ),
    (
        "cnc",
        "kept = array(1); function old(n) { n }",
        "kept.add(2); fresh = 2; function old() { 5 } function sqrt(n) { 6 } function new() { 7 } ",
        &["(", "break;", "fixed_one = 2;"],
        &["kept", "old(1)", "sqrt(4)", "new()", "fresh"],
    ),
    (
        "blitz",
        "x = 2",
        "x = 3 : SeedRnd 9 : Const c = 4 : Global fresh = 1\nType T : End Type\nFunction Sqr(n)\nEnd Function\n",
        &["(", "nosuch(1)", "1 / 0", "x$ = 1", "fixed_one = 2"],
        &["x", "c", "fresh", "Sqr(4)", "New T", "RndSeed()"],
    ),
    (
        "ptc",
        "KEPT$=\"a\":DIM OLD(200000)",
        "KEPT$=\"b\":FRESH=RND(9):DIM OLD(1),NEW(60000):",
        &["(", "ABS()", "1+\"a\"", "FIXED_ONE=2"],
        &["KEPT$", "FRESH", "OLD(199999)", "DIM MORE(62144)", "NEW(0)", "RND(1000)"],
    ),
    (
        "obse",
        "kept := 1.5",
        "int kept\nstring_var fresh\nfloat sqrt\nkept := 2\n",
        &["(", "pow 2", "1 : 2", "fixed_one := 2"],
        &["kept", "fresh", "sqrt 4"],
    ),
];

fn prepared(dialect: &str, setup: &str) -> Context {
    let context = Context::with_dialect(dialect).unwrap();
    context
        .set_option("seed", 1)
        .and(context.set_var("x", 1.0))
        .and(context.set_const("fixed_one", &1.0.into()))
        .unwrap();
    context.eval_value(setup).unwrap();
    context
}

fn observed(context: &Context, probes: &[&str]) -> Vec<String> {
    let outcome =
        |probe| context.eval_value(probe).map_or_else(|error| error.report(), |value| format!("{value:?}"));
    probes.iter().map(outcome).collect()
}

#[test]
fn a_failed_compile_changes_nothing() {
    for (dialect, setup, changes, endings, probes) in TRIALS {
        let untouched = observed(&prepared(dialect, setup), probes);
        for ending in endings {
            let (context, source) = (prepared(dialect, setup), format!("{changes}{ending}"));
            assert!(context.compile(&source).is_err() && context.eval_value(&source).is_err(), "{source}");
            assert!(context.kernel(&source, &["fresh"]).is_err(), "{source}");
            assert_eq!(observed(&context, probes), untouched, "{source}");
        }
        let context = prepared(dialect, setup);
        context.set_option("max_memory", 8 << 20).unwrap();
        let too_large = context.eval_value(format!("{changes}{}1", "1+".repeat(100_000)));
        assert_eq!(too_large.unwrap_err().kind(), ErrorKind::OutOfMemory, "{dialect}");
        context.set_option("max_memory", 0).unwrap();
        assert_eq!(observed(&context, probes), untouched, "{dialect}");
    }
}

#[test]
fn a_run_changes_only_its_own_context() {
    for (dialect, setup, changes, _, probes) in TRIALS {
        let (untouched, neighbour, changed) =
            (observed(&prepared(dialect, setup), probes), prepared(dialect, setup), prepared(dialect, setup));
        changed.eval_value(format!("{changes}1")).unwrap();
        assert_ne!(observed(&changed, probes), untouched, "{dialect}");
        assert_eq!(observed(&neighbour, probes), untouched, "{dialect}");
    }
}
