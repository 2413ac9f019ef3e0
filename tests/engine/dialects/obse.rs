//! `obse`: the host's interface, tiers, messages and limits.

use std::cell::Cell;
use std::ptr::NonNull;

use expr::{Binding, Context, ErrorKind, Input, Output, Tier, Type, Value};

use crate::tiers::{WAYS, has_machine_code};

fn context() -> Context {
    Context::with_dialect("obse").unwrap()
}

fn with_option(name: &str, value: i64) -> Context {
    let context = context();
    context.set_option(name, value).unwrap();
    context
}

fn shown(context: &Context, source: impl AsRef<[u8]>) -> String {
    context.eval_value(source).and_then(|value| value.to_text()).unwrap_or_else(|error| error.report())
}

fn failure(context: &Context, source: &str) -> ErrorKind {
    context.eval_value(source).expect_err(source).kind()
}

fn map(entries: impl IntoIterator<Item = (Value, i64)>) -> Value {
    let mut map = Value::map([]);
    entries.into_iter().for_each(|(key, item)| map.insert(key, item.into()).unwrap());
    map
}

#[test]
fn the_benchmark_formulas_agree_with_standard_and_run_on_the_fast_tiers() {
    let (params, args) = (["a", "b", "c", "x", "y", "z", "w"], [4.25, 2.5, 1.75, 3.5, 5.125, 1.0, 6.0]);
    for line in include_str!("../../../benches/dialects/obse.tsv").lines() {
        let ((ours, theirs), context) = (line.split_once('\t').unwrap(), with_option("jit", 2));
        let kernel = context.kernel(ours, &params).unwrap();
        let expected = Context::new().kernel(theirs, &params).unwrap().call(&args).unwrap();
        assert!((kernel.call(&args).unwrap() - expected).abs() < 1e-12, "{ours}");
        assert_eq!(kernel.map_tier(), Tier::Columns, "{ours}");
        params.iter().zip(args).for_each(|(name, number)| context.set_var(name, number).unwrap());
        assert_eq!(
            context.compile(ours).unwrap().tier().unwrap() == Tier::MachineCode,
            has_machine_code(),
            "{ours}"
        );
    }
}

#[test]
fn declared_numbers_and_their_loops_are_machine_code() {
    for (source, expected) in [
        ("short i\nfloat t\ni := t := 0\nwhile i < 10\nlet i += 1.5\nlet t += i / 2\nloop\nt", 27.5),
        (
            "long n\nint steps\nn := 27\nsteps := 0\nwhile n != 1\nif n % 2\nn := 3 * n + 1\nelse\nn /= 2\nendif\nsteps += 1\nloop\nsteps",
            111.0,
        ),
        (
            "total := 0\nwhile 1\nif (total += sqrt 4) < 7\ncontinue\nendif\nbreak\nloop\nif eval total\ntotal\nelse\n0\nendif",
            8.0,
        ),
    ] {
        let context = with_option("jit", 2);
        let (kernel, program) = (context.kernel(source, &[]).unwrap(), context.compile(source).unwrap());
        for _ in 0..2 {
            assert_eq!(program.tier().unwrap() == Tier::MachineCode, has_machine_code(), "{source}");
            assert_eq!(program.run().unwrap(), expected);
        }
        assert_eq!(
            (kernel.tier() == Tier::MachineCode, kernel.call(&[]).unwrap()),
            (has_machine_code(), expected)
        );
    }
}

#[test]
fn a_kernel_with_declarations_and_branches_runs_on_columns() {
    let source = "short x\nfloat t\nif x > 1\nt += 12 / (x - 4)\nelse\nt -= x\nendif\nt";
    let (kernel, mut out) = (context().kernel(source, &["X"]).unwrap(), [9.0; 4]);
    assert_eq!(kernel.map_tier(), Tier::Columns);
    let failed = kernel.map(&[Input::F64(&[-0.5, 2.5, 4.5, 7.0])], Output::F64(&mut out)).unwrap_err();
    assert_eq!((out, failed.row, failed.error.kind()), ([1.0, -6.0, 9.0, 9.0], 2, ErrorKind::DivZero));
}

#[test]
fn maps_cross_to_the_host_in_key_order() {
    let context = context();
    assert_eq!(shown(&context, "ar_Map 3::1, -0.5::2, 1::3"), "{-0.5: 2, 1: 3, 3: 1}");
    context.set_var_value("M", &map([(7_i64.into(), 1), ((-2.5).into(), 2)])).unwrap();
    assert_eq!(shown(&context, "m[0] := 3\nar_List (TypeOf m) m"), r#"["Map", {-2.5: 2, 0: 3, 7: 1}]"#);
    let back = context.get_var_value("m").unwrap();
    assert_eq!([back.key(2), back.item(2)].map(|part| part.unwrap().value_type()), [Type::Float; 2]);
    let refusal =
        |keys: [Value; 2]| context.set_var_value("m", &map(keys.map(|key| (key, 0)))).unwrap_err().kind();
    assert_eq!(refusal([1.0.into(), "a".into()]), ErrorKind::Type);
    assert_eq!(refusal([1.0.into(), f64::NAN.into()]), ErrorKind::Index);
}

#[test]
fn a_kernel_keeps_the_kinds_of_its_maps_and_starts_afresh() {
    let context = context();
    context.eval_value("numbers := ar_Construct Map\nnames := ar_Map \"b\"::2 \"C\"::3").unwrap();
    let source = "numbers[x] := 10\nnumbers[-x] := 20\nnames->A := 1\n*numbers + *names + names->c + 100 * ar_Size numbers";
    let kernel = context.kernel(source, &["x"]).unwrap();
    drop(context);
    let results = std::thread::spawn(move || [1.0, -2.0].map(|x| kernel.call(&[x]).unwrap()));
    assert_eq!(results.join().unwrap(), [224.0, 214.0]);
}

#[test]
fn declared_types_belong_to_one_source_and_values_stay() {
    let context = context();
    let program = context.compile("short n\nn += 1.5").unwrap();
    assert_eq!([(); 2].map(|()| program.run().unwrap()), [1.0, 2.0]);
    assert_eq!(context.eval("n += 0.5").unwrap(), 2.5);
    assert_eq!(failure(&context, "n := \"text\"\nn := 1 / 0"), ErrorKind::DivZero);
    assert_eq!(
        (program.run().unwrap_err().kind(), shown(&context, "n")),
        (ErrorKind::Type, "text".to_owned())
    );
    assert_eq!(context.eval("floor 2.5").unwrap(), 2.0);
    context.eval_value("float floor").unwrap();
    assert_eq!(failure(&context, "floor 2.5"), ErrorKind::Syntax);
}

#[test]
fn bound_memory_is_read_and_written_in_place() {
    for way in WAYS {
        let (double, float, int) = (Cell::new(2.75), Cell::new(0.5_f32), Cell::new(3));
        let context = way.context("obse");
        let bindings = [
            ("D", Binding::F64(NonNull::new(double.as_ptr()).unwrap())),
            ("F", Binding::F32(NonNull::new(float.as_ptr()).unwrap())),
            ("I", Binding::I32(NonNull::new(int.as_ptr()).unwrap())),
        ];
        for (name, binding) in bindings {
            // SAFETY: the cells outlive the context.
            unsafe { context.bind_var(name, binding) }.unwrap();
        }
        assert_eq!(context.eval("short d\nint i\nf += i / 2\ni := -2.5\nd + f + i").unwrap(), 1.0);
        assert_eq!((double.get(), float.get(), int.get()), (2.0, 2.0, -3));
        assert_eq!(failure(&context, "i := 1e10"), ErrorKind::Overflow);
        assert_eq!(failure(&context, "string_var d"), ErrorKind::Type);
    }
}

#[test]
fn constants_and_read_only_refuse_every_kind_of_change() {
    let (constant, read_only) = (context(), with_option("read_only", 1));
    constant.set_const("A", &Value::list([1.0.into()])).unwrap();
    read_only.set_var_value("A", &Value::list([1.0.into()])).unwrap();
    for context in [constant, read_only] {
        for source in
            ["a := 1", "a[0] := 2", "a[0] += 1", "ar_Append a 2", "array_var a", "foreach a <- &1\nloop"]
        {
            assert_eq!(failure(&context, source), ErrorKind::ReadOnly, "{source}");
        }
        assert_eq!(shown(&context, "ar_List (ar_Append (ar_Copy a) 2) a"), "[1, [1]]");
    }
}

#[test]
fn host_functions_take_operands() {
    let context = context();
    context.set_pure_fn("Total", 1..=3, |args| Ok(args.iter().sum())).unwrap();
    context.set_fn("abs", 0..=0, |_| Ok(42.0)).unwrap();
    context.set_value_fn("first", 1..=1, |args| args[0].key(0).cloned().ok_or("no keys".to_owned())).unwrap();
    assert_eq!(
        shown(&context, "ar_List (total 1 -2 4) (TOTAL 1 - 2 * 4) (total 1, 2, 3) abs"),
        "[3, -7, 6, 42]"
    );
    assert_eq!(shown(&context, "first (ar_Map \"b\"::1 \"A\"::2) + \"!\""), "A!");
    let failures =
        ["total", "total 1 2 3 4", "total \"a\"", "first 1"].map(|source| failure(&context, source));
    assert_eq!(failures, [ErrorKind::Arity, ErrorKind::Syntax, ErrorKind::Type, ErrorKind::Host]);
    let program = context.compile("total 2 3").unwrap();
    context.set_fn("total", 2..=2, |args| Ok(args[0] * args[1])).unwrap();
    assert_eq!(program.run().unwrap(), 6.0);
}

#[test]
fn the_resolver_is_asked_for_what_is_unset() {
    let context = context();
    context.set_resolver(|name| {
        Ok(match name {
            "level" | "floor" => Some(7.5.into()),
            "stats" => Some(map([("HP".into(), 30)])),
            _ => None,
        })
    });
    assert_eq!(context.eval("floor LEVEL + Stats->hp").unwrap(), 37.0);
    assert_eq!(context.eval("short level\nfloat other\nlevel + other").unwrap(), 7.0);
    assert_eq!(failure(&context, "levle"), ErrorKind::UnknownName);
}

#[test]
fn names_are_listed_before_they_are_defined() {
    let source = "Hit := (Bonus level 2) + pow a b - c\nar_Append log2, dsin d\nar_List e f->g";
    let names = context().list_names(source).unwrap();
    assert_eq!(names.reads, ["level", "a", "b", "c", "log2", "d", "e", "f"]);
    assert_eq!(
        (names.writes, names.calls),
        (vec!["hit".to_owned(), "log2".to_owned()], vec!["bonus".to_owned()])
    );
    assert_eq!(names.builtins, ["pow", "ar_Append", "sin", "ar_List"]);
}

#[test]
fn only_nesting_counts_as_nesting() {
    let on_a_small_stack = std::thread::Builder::new().stack_size(256 << 10).spawn(|| {
        let context = context();
        for (opener, closer) in [("(", ")"), ("-", ""), ("abs ", ""), ("(&0)[", "]"), ("if 1\n", "\nendif")] {
            let nested = |depth| format!("{}0{}", opener.repeat(depth), closer.repeat(depth));
            assert_eq!(context.eval(nested(250)).unwrap(), 0.0);
            assert_eq!(failure(&context, &nested(300)), ErrorKind::Limit);
        }
        for (first, link, last) in [
            ("1", " + 0", ""),
            ("", "x := ", "1"),
            ("#\"1\"", "[0]", ""),
            ("if 0\n", "elseif 0\n", "else\n1\nendif"),
        ] {
            assert_eq!(context.eval(format!("{first}{}{last}", link.repeat(3000))).unwrap(), 1.0);
        }
        let deep = "i := a := 0\nwhile (i += 1) < 5000\na := &ar_Map 0::a\nloop\nr := a == a\na := r";
        assert_eq!(context.eval(deep).unwrap(), 1.0);
    });
    on_a_small_stack.unwrap().join().unwrap();
}

#[test]
fn runaway_sources_end_in_a_limit_and_leave_the_context_working() {
    let vast = "a := &0\nforeach v <- ar_Range 1 60\na := ar_List a a\nloop\n";
    for (source, kind) in [
        ("while 1\nloop", ErrorKind::Limit),
        ("s := \"ab\"\nwhile 1\ns += s\nloop", ErrorKind::OutOfMemory),
        ("m := ar_Construct Map\nwhile 1\nm[ar_Size m] := ar_Keys m\nloop", ErrorKind::OutOfMemory),
        ("\"ab\" * 1e999", ErrorKind::OutOfMemory),
        ("s := \"a\" * 9999\nsv_Replace (\"a|\" + s) s", ErrorKind::OutOfMemory),
        ("s := \"a\" * 99999\nwhile 1\nsv_Count \"b\" s\nloop", ErrorKind::Limit),
        ("s := \"a\" * 99999\nwhile s == s\nloop", ErrorKind::Limit),
        ("s := \" \" * 99999\nwhile !#s\nloop", ErrorKind::Limit),
        (&format!("{vast}a == a"), ErrorKind::Limit),
        (&format!("{vast}a"), ErrorKind::OutOfMemory),
    ] {
        let context = with_option("max_steps", 300_000);
        context.set_option("max_memory", 1 << 20).unwrap();
        assert_eq!(failure(&context, source), kind, "{source}");
        assert_eq!(context.eval("1 + 1").unwrap(), 2.0);
    }
}

#[test]
fn growing_and_shrinking_in_a_loop_take_steps_nearly_in_proportion() {
    const TURNS: i64 = 4000;
    let setup =
        "array_var a\nstring_var s\na := &0\nm := ar_Map -1::a\nn := ar_Map \"list\"::a \"text\"::s\nshort i";
    for (steps_per_turn, body) in [
        (25, "s += \"sixteen letters.\""),
        (50, "n->text += \"sixteen letters.\""),
        (25, "a[ar_Size a] := a[-1] + 1"),
        (40, "ar_Append n->list i"),
        (25, "ar_Resize a i"),
        (90, "foreach v <- a\nbreak\nloop\nar_Append a i"),
        (50, "m[i] := i"),
        (70, "m[-i] := *m"),
        (50, "m[i * 7919 % 4001] := i"),
        (80, "n[$(i * 7919 % 4001)] := i"),
        (150, "m[i] := m[i + 0.5] := 0\nar_Erase m i / 2"),
    ] {
        let context = with_option("max_steps", TURNS * steps_per_turn);
        let outcome = context.eval(format!("{setup}\nwhile (i += 1) < {TURNS}\n{body}\nloop\ni"));
        assert_eq!(outcome.map_err(|error| error.report()), Ok(TURNS as f64), "{body}");
    }
}
