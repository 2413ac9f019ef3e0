//! `fusion` through the host's interface.

use std::cell::Cell;
use std::ptr::NonNull;

use expr::ErrorKind::{Argument, Arity, Limit, OutOfMemory, ReadOnly, Syntax, UnknownName};
use expr::{Binding, Context, ErrorKind, Tier, Type, Value};

use crate::limits::on_a_small_stack;
use crate::tiers::{WAYS, Way, has_machine_code};

fn fusion() -> Context {
    Context::with_dialect("fusion").unwrap()
}

#[track_caller]
fn text(context: &Context, source: impl AsRef<[u8]>) -> String {
    context.eval_value(source).unwrap().to_text().unwrap()
}

#[track_caller]
fn kind<T>(outcome: expr::Result<T>) -> ErrorKind {
    outcome.err().expect("it fails").kind()
}

#[test]
fn definitions_reach_the_context_only_when_a_program_compiles() {
    let context = fusion();
    let source = "function f(0) := 1; operator \"@\"(4) := 2";
    assert_eq!(kind(context.compile(format!("{source}; sin()"))), Arity);
    assert_eq!(context.kernel(format!("{source}; f() + 1 @ 1"), &[]).unwrap().call(&[]).unwrap(), 3.0);
    context.list_names(source).unwrap();
    context.set_const("k", &1.into()).unwrap();
    assert_eq!(kind(context.compile(format!("{source}; k = 2"))), ReadOnly);
    context.set_option("read_only", 1).unwrap();
    assert_eq!(kind(context.compile(source)), ReadOnly);
    assert_eq!([kind(context.eval("f()")), kind(context.eval("1 @ 1"))], [UnknownName, Syntax]);

    context.set_option("read_only", 0).unwrap();
    let program = context.compile(source).unwrap();
    assert_eq!(text(&context, "{f(), 1 @ 1}"), "[1, 2]");
    context.eval("function f(0) := 5").unwrap();
    program.run().unwrap();
    assert_eq!(context.eval("f()").unwrap(), 5.0);
}

#[test]
fn eval_behaves_as_a_fresh_compile() {
    let context = fusion();
    context.set_var("f", 10.0).unwrap();
    let (calls, defines) = ("f(2)", "x = f(2); function f(1) := 1; x");
    let sources = [calls, calls, defines, defines, calls, "function f(1) := 3", calls, defines, calls];
    assert_eq!(sources.map(|source| context.eval(source).unwrap()), [20., 20., 20., 1., 1., 0., 3., 3., 1.]);
    context.remove_function("F").unwrap();
    assert_eq!(context.eval(calls).unwrap(), 20.0);
}

#[test]
fn the_host_defines_by_text() {
    let context = fusion();
    context.set_option("read_only", 1).unwrap();
    context.define_fn("Fact", 1, "n := p1; if(n, n * fact(n - 1), 1)").unwrap();
    context.define_operator("<>", 8, "t = p1 != p2; t").unwrap();
    assert_eq!(text(&context, "{fact(5), 1 + 1 <> 2}"), "[120, 0]");
    context.set_var("t", 0.0).unwrap();
    assert_eq!(kind(context.eval("1 <> 2")), ReadOnly);

    for (name, count) in [("", 0), ("1a", 0), ("a b", 0), ("f", 33)] {
        assert_eq!(kind(context.define_fn(name, count, "1")), Argument, "{name}");
    }
    for (symbol, level) in [("", 4), ("+", 4), ("x", 4), ("@", 0), ("@", 15), ("@", 50), ("@", 260)] {
        assert_eq!(kind(context.define_operator(symbol, level, "1")), Argument, "{symbol} {level}");
    }
    let bodies = ["", "1 2", "fact()", "function g(0) := 1"];
    assert_eq!(bodies.map(|body| kind(context.define_fn("fact", 1, body))), [Syntax, Syntax, Arity, Syntax]);
    assert_eq!(context.eval("fact(3)").unwrap(), 6.0);
    assert_eq!(kind(Context::new().define_fn("f", 0, "1")), Argument);
}

#[test]
fn compiled_text_keeps_its_definitions_and_follows_callbacks() {
    for way in WAYS {
        let context = way.context("fusion");
        context.set_fn("Host", 1..=1, |args| Ok(args[0] + 1.0)).unwrap();
        context.define_fn("own", 0, "10").unwrap();
        let program = context.compile("host(own())").unwrap();
        assert_eq!(text(&context, "x = host(1); function host(1) := 7; {x, host(1)}"), "[2, 7]");
        context.define_fn("own", 0, "20").unwrap();
        assert_eq!(program.run().unwrap(), 11.0);

        context.set_value_fn("host", 1..=1, |args| Ok(Value::list(args.iter().cloned()))).unwrap();
        context.set_pure_fn("own", 0..=0, |_| Ok(30.0)).unwrap();
        assert_eq!(program.run_value().unwrap().to_text().unwrap(), "[10]");
        assert_eq!(text(&context, "host(own())"), "[30]");
        context.remove_function("host").unwrap();
        assert_eq!(kind(program.run()), UnknownName);
    }
}

#[test]
fn an_assignment_in_a_call_looks_for_the_global_at_each_run() {
    for way in WAYS {
        let context = std::rc::Rc::new(way.context("fusion"));
        let program = context.compile("function f(1) := (t = p1; t += 1); f(1)").unwrap();
        assert_eq!((program.run().unwrap(), kind(context.get_var("t"))), (2.0, UnknownName));
        context.set_var("T", 9.0).unwrap();
        assert_eq!((program.run().unwrap(), context.get_var("t").unwrap()), (2.0, 2.0));
        context.remove_var("t").unwrap();
        assert_eq!((program.run().unwrap(), kind(context.get_var("t"))), (2.0, UnknownName));

        let inner = std::rc::Rc::downgrade(&context);
        let create = move |_: &[f64]| Ok(inner.upgrade().unwrap().set_var("t", 0.0).map_or(0.0, |()| 5.0));
        context.set_fn("create", 0..=0, create).unwrap();
        assert_eq!(context.eval("function g(0) := (t = 1.0; t = create(); t); g()").unwrap(), 1.0);
        assert_eq!(context.get_var("t").unwrap(), 5.0);
    }
}

#[test]
fn the_string_indicator_can_be_set() {
    let context = fusion();
    context.define_fn("old", 0, "\"a\"").unwrap();
    for indicator in "'`#$?@".chars() {
        context.set_option("string_indicator", indicator as i64).unwrap();
        let source = "old() . ~\"\\~~".replace('~', &indicator.to_string());
        assert_eq!(text(&context, source), format!("a\"{indicator}"));
        assert_eq!(kind(context.eval("\"a\"")), Syntax);
    }
    assert_eq!(kind(context.define_operator("<@", 4, "1")), Argument);
    context.eval("operator @<$@(4) := 1").unwrap();
    for code in b"$+(\\_~!:;a \0".map(i64::from).into_iter().chain([-1, 256 + 39]) {
        assert_eq!(kind(context.set_option("string_indicator", code)), Argument, "{code}");
    }
    assert_eq!(kind(Context::new().set_option("string_indicator", 39)), Argument);
}

#[test]
fn host_values_keep_their_subtype() {
    for way in WAYS {
        let (double, float, int) = (Cell::new(7.0), Cell::new(7.0), Cell::new(7));
        let context = way.context("fusion");
        // SAFETY: the cells outlive the context.
        unsafe {
            context.bind_var("D", Binding::F64(NonNull::new(double.as_ptr()).unwrap())).unwrap();
            context.bind_var("F", Binding::F32(NonNull::new(float.as_ptr()).unwrap())).unwrap();
            context.bind_var("I", Binding::I32(NonNull::new(int.as_ptr()).unwrap())).unwrap();
        }
        context.set_const("K", &7.into()).unwrap();
        assert_eq!(text(&context, "{d, f, i, k} / 2"), "[3.5, 3.5, 3, 3]");
        assert_eq!(context.eval("d = 3; f /= 4; i += 2147483647; d / 2").unwrap(), 1.5);
        assert_eq!((double.get(), float.get(), int.get()), (3.0, 1.75, i32::MIN + 6));
        for refused in [Value::NONE, Value::list([Value::map([("a", Value::from(1))])])] {
            assert_eq!(kind(context.set_var_value("v", &refused)), ErrorKind::Type);
        }
        let program = context.compile("max(1, d)").unwrap();
        for (number, subtype) in [(3.0, Type::Float), (0.5, Type::Int), (2.0, Type::Float)] {
            double.set(number);
            assert_eq!(program.run_value().unwrap().value_type(), subtype);
        }
    }
}

#[test]
fn the_resolver_is_asked_only_for_reads() {
    for way in WAYS {
        let context = way.context("fusion");
        context.set_resolver(|name| Ok((name == "r").then(|| 4.into())));
        assert_eq!(text(&context, "function f(0) := (r = 1; r); {R(2), f(), r}"), "[8, 1, 4]");
        assert_eq!([kind(context.get_var("r")), kind(context.eval("other"))], [UnknownName; 2]);
        assert_eq!(context.kernel("r * x", &["X"]).unwrap().call(&[2.0]).unwrap(), 8.0);
        assert_eq!(context.eval("function g(0) := r += 1; g(); r").unwrap(), 5.0);
    }
}

#[test]
fn names_are_listed_before_they_are_defined() {
    let context = fusion();
    context.eval("function old(0) := hidden; operator \"@\"(4) := 1").unwrap();
    let source = "function f(1) := if(p1, (t := G; f(t)), p1(2)); X = New(y) @ old(); x(2) + sin(f(1))";
    let names = context.list_names(source).unwrap();
    assert_eq!(
        [names.reads, names.writes, names.calls, names.builtins].map(|names| names.join(" ")),
        ["g y x", "x", "new old", "if sin"]
    );
}

#[test]
fn numeric_sources_run_as_machine_code_and_on_columns() {
    let benchmark = include_str!("../../../benches/dialects/fusion.tsv");
    let twins = benchmark.lines().map(|line| line.split_once('\t').unwrap());
    let flat = [
        ("if(a > b, a, 0) / 2", "0"),
        ("function f(1) := (s = 0; s += p1; s = s * 2; s); f(a) + f(1)", "2 * a + 2"),
        ("function f(1) := (if(p1 > 2, t = 1, t := 2); p1 *= 0.5; t + p1); f(a)", "2 + a / 2"),
        ("operator \"**\"(2) := pow(p1, p2); a ** 2", "a * a"),
    ];
    let others = [
        ("function f(1) := if(p1 < 2, p1, (t = f(p1 - 1); t + f(p1 - 2))); f(floor(w))", "5"),
        ("function f(1) := (t = p1 * 2; host(t) + t); f(a)", "4 * a"),
    ];
    let (params, args) = (["a", "b", "c", "x", "y", "z", "w"], [1.5, 2.25, 3.0, 4.5, 5.75, 1.25, 5.5]);
    let numeric = if has_machine_code() { Tier::MachineCode } else { Tier::Interpreter };
    for (source, twin) in twins.chain(flat).chain(others) {
        let [context, standard] =
            ["fusion", "standard"].map(|name| Way { jit: 2, optimise: true }.context(name));
        context.set_pure_fn("host", 1..=1, |args| Ok(args[0])).unwrap();
        params.iter().zip(args).for_each(|(name, number)| context.set_var(name, number).unwrap());
        let expected = standard.kernel(twin, &params).unwrap().call(&args).unwrap();
        let (program, kernel) = (context.compile(source).unwrap(), context.kernel(source, &params).unwrap());
        assert_eq!([program.tier().unwrap(), kernel.tier()], [numeric; 2], "{source}");
        assert_eq!([program.run().unwrap(), kernel.call(&args).unwrap()], [expected; 2], "{source}");
        assert_eq!(kernel.map_tier() == Tier::Columns, !others.contains(&(source, twin)), "{source}");
    }
}

#[test]
fn runaway_sources_end_in_a_limit() {
    on_a_small_stack(|| {
        let nested = format!("{}1{}", "-({".repeat(100), "})".repeat(100));
        for (source, expected) in [
            ("function f(1) := f(p1)(2); f(1)", Limit),
            ("function f(1) := if(p1, f(p1 - 1) + f(p1 - 1), 1); f(60)", Limit),
            ("function f(1) := f(p1 . p1); f(\"ab\")", OutOfMemory),
            ("function f(1) := f(p1 + p1); f({1})", OutOfMemory),
            ("function f(2) := if(p2, f({p1, p1}, p2 - 1), p1); f(1, 60) =~ 1", Limit),
            (&nested, Limit),
        ] {
            let context = fusion();
            context.set_option("max_steps", 200_000).unwrap();
            context.set_option("max_memory", 2 << 20).unwrap();
            assert_eq!(kind(context.eval_value(source)), expected, "{source}");
            assert_eq!(context.eval("7 / 2").unwrap(), 3.0);
        }
    });
}

#[test]
fn long_chains_need_no_stack_of_the_hosts() {
    on_a_small_stack(|| {
        let context = fusion();
        assert_eq!(context.eval(format!("0{}", " + 1".repeat(20_000))).unwrap(), 20_000.0);
        assert_eq!(context.eval(format!("{}3", "x = ".repeat(2000))).unwrap(), 3.0);
        assert_eq!(
            context.eval(format!("operator \"@\"(4) := p1 + p2; 0{}", "@1".repeat(2000))).unwrap(),
            2000.0
        );
        let chain = "; function g(0) := f(); function f(0) := g()".repeat(25_000);
        context.compile(format!("function f(0) := 1{chain}")).unwrap();
        context.remove_function("g").unwrap();
        context.remove_function("f").unwrap();
    });
}

#[test]
fn a_definition_takes_memory_only_while_something_holds_it() {
    let context = fusion();
    context.set_option("max_memory", 64 << 10).unwrap();
    for turn in 0..2000 {
        assert_eq!(context.eval(format!("function f(0) := {turn}; f()")).unwrap(), f64::from(turn));
        assert_eq!(context.eval(format!("f() - {turn}")).unwrap(), 0.0);
    }
    let failure = (0..2000).find_map(|_| context.compile("function g(0) := f(); function f(0) := g()").err());
    assert_eq!(failure.unwrap().kind(), OutOfMemory);
    ["f", "g"].iter().for_each(|name| context.remove_function(name).unwrap());
    assert_eq!(context.eval("function f(0) := 1; f()").unwrap(), 1.0);
}

#[test]
fn appending_takes_linear_steps() {
    let context = fusion();
    context.set_option("max_steps", 1_000_000).unwrap();
    let source = "function fill(1) := if(p1, fill(p1 - 1) + fill(p1 - 1), (v += {1}; s .= \"abcd\"; 1));
        v = {}; s = \"\"; {fill(13), len(v), len(s)}";
    assert_eq!(text(&context, source), "[8192, 8192, 32768]");
}
