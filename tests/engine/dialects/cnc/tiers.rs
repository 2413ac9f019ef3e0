//! Numeric sources stay unboxed.

use expr::{Context, Tier};

use super::context;
use crate::tiers::has_machine_code;

const PARAMS: [&str; 7] = ["a", "b", "c", "x", "y", "z", "w"];

const WITHOUT_LOOPS: [&str; 9] = [
    "t = x * 2; t += y; t++; t ** 2",
    "if(x > y) t = x; else if(y > 3) t = y; else { t = 0; } t",
    "if(x < 0) error('negative'); sqrt(x)",
    "function Clamp(v, lo, hi) { if(v < lo) return lo; min(v, hi) } Clamp(x, 0, y)",
    "function Limit() { if(x > 3) x = 3; } Limit(); x",
    "def(override, x) * (y == none() ? 1 : y) + z.is_num_int()",
    "r = if(x && !y ^^ z) { set t = x % 2; t } else { 1 }; r << 2",
    "if(x > 0) t = y; t * 2",
    "round(x, 2) + centerex(x, 0.2, 9, 0.8) + inc(x, 5, 0)",
];

const WITH_LOOPS: [&str; 5] = [
    "t = 0; for(i = 0; i < x; i++) { if(i % 2) continue; t += i * y; } t",
    "t = 1; loop(x) if(t < 9) t *= 2; while(t > 1) t /= 3; t",
    "function Fib(n) { n < 2 ? n : Fib(n - 1) + Fib(n - 2) } Fib(x)",
    "function Grow() { loop(3) x *= 2; } Grow(); x",
    "t = 0; for(i = 0; i < x; i++) t += half(i); t",
];

fn prepared(dialect: Context) -> Context {
    dialect.set_option("jit", 2).unwrap();
    PARAMS
        .iter()
        .zip([1.5, 2.25, 3.0, 4.75, 5.5, 1.25, 2.0])
        .for_each(|(name, number)| dialect.set_var(name, number).unwrap());
    dialect.set_pure_fn("half", 1..=1, |args| Ok(args[0] / 2.0)).unwrap();
    dialect
}

fn benchmarks() -> impl Iterator<Item = (&'static str, &'static str)> {
    include_str!("../../../../benches/dialects/cnc.tsv").lines().map(|line| line.split_once('\t').unwrap())
}

#[test]
fn numeric_sources_get_machine_code_before_their_first_run_and_after_it() {
    let best = if has_machine_code() { Tier::MachineCode } else { Tier::Interpreter };
    for source in WITHOUT_LOOPS.into_iter().chain(WITH_LOOPS).chain(benchmarks().map(|(ours, _)| ours)) {
        let context = prepared(context());
        assert_eq!(context.kernel(source, &PARAMS).unwrap().tier(), best, "{source}");
        let program = context.compile(source).unwrap();
        for _ in 0..2 {
            assert_eq!(program.tier().unwrap(), best, "{source}\n{}", program.listing().unwrap());
            program.run().unwrap();
        }
    }
}

#[test]
fn kernels_without_loops_run_on_columns() {
    for source in WITHOUT_LOOPS {
        let kernel = prepared(context()).kernel(source, &PARAMS).unwrap();
        assert_eq!(kernel.map_tier(), Tier::Columns, "{source}\n{}", kernel.listing());
    }
}

#[test]
fn each_benchmark_gives_what_its_twin_in_standard_gives() {
    assert_eq!(benchmarks().count(), 10);
    for (ours, twin) in benchmarks() {
        let (got, expected) =
            (prepared(context()).eval(ours).unwrap(), prepared(Context::new()).eval(twin).unwrap());
        assert!((got - expected).abs() <= 1e-12 * expected.abs(), "{ours} gave {got}, not {expected}");
    }
}
