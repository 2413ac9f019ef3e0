//! `ptc` through the host's interface.

use std::cell::{Cell, RefCell};
use std::ptr::NonNull;
use std::rc::Rc;

use expr::{Binding, Context, Tier, Value};

use crate::tiers::{WAYS, has_machine_code};

/// Takes every string slot.
const FILL: &str = "DIM S$(4096):FOR I=0 TO 4095:S$(I)=\"X\":NEXT:";

fn ptc() -> Context {
    Context::with_dialect("ptc").unwrap()
}

fn on_every_way(test: impl Fn(Context)) {
    WAYS.iter().for_each(|way| test(way.context("ptc")));
}

/// A value's text, or an error's kind.
fn shown(outcome: expr::Result<impl Into<Value>>) -> String {
    outcome.map_or_else(|error| error.kind().name().to_owned(), |value| value.into().to_text().unwrap())
}

#[track_caller]
fn gives(context: &Context, cases: &[(&str, &str)]) {
    for (source, wanted) in cases {
        assert_eq!(shown(context.eval_value(source)), *wanted, "{source}");
    }
}

fn list(numbers: &[f64]) -> Value {
    Value::list(numbers.iter().map(|&number| number.into()))
}

#[test]
fn a_list_is_the_array_and_leaves_the_scalar() {
    on_every_way(|context| {
        let program = context.compile("V+V(1)").unwrap();
        context.set_var_value("V", &list(&[1.0, 2.0])).unwrap();
        assert_eq!([shown(program.run()), shown(context.get_var_value("v"))], ["2", "[1, 2]"]);
        context.set_var("v", 10.0).unwrap();
        context.set_var_value("v()", &list(&[3.0, 4.0])).unwrap();
        assert_eq!(shown(program.run()), "14");
        assert_eq!(["V", "V()"].map(|name| shown(context.get_var_value(name))), ["10", "[3, 4]"]);
        context.remove_var("V").unwrap();
        assert_eq!(shown(program.run()), "4");
        context.remove_var("V").unwrap();
        assert_eq!(shown(context.get_var_value("V()")), "unknown_name");
        assert_eq!(shown(program.run()), "0");
        assert_eq!(context.get_var_value("V()").unwrap().item_count(), 10);
        gives(&context, &[("DIM M(2,3),E(2,0):M(1,0)=5", "5")]);
        assert_eq!(
            ["M", "E"].map(|name| shown(context.get_var_value(name))),
            ["[[0, 0, 0], [5, 0, 0]]", "[[], []]"]
        );
        context.set_var("V()", 1.0).unwrap();
        gives(&context, &[("V(0)", "type"), ("V(0)=1", "type"), ("DIM V(1):V(0)", "0")]);
    });
}

#[test]
fn variables_outlive_a_run_and_dim_runs_again() {
    on_every_way(|context| {
        let program = context.compile("DIM A(2):A(0)=A(0)+1:B(0)=B(0)+1:N=N+1:A(0)*100+B(0)*10+N").unwrap();
        assert_eq!([(); 3].map(|()| shown(program.run())), ["111", "122", "133"]);
        gives(&context, &[("N=7:N=1/0", "div_zero"), ("N", "7"), ("Q(10)=1", "index"), ("Q(0,0)", "index")]);
    });
}

#[test]
fn bound_memory_is_converted_at_each_read() {
    on_every_way(|context| {
        let (double, float, int) = (Cell::new(0.1), Cell::new(-0.1f32), Cell::new(3));
        let bindings = [
            ("D", Binding::F64(NonNull::new(double.as_ptr()).unwrap())),
            ("F", Binding::F32(NonNull::new(float.as_ptr()).unwrap())),
            ("N", Binding::I32(NonNull::new(int.as_ptr()).unwrap())),
        ];
        // SAFETY: the context is not called once the cells are gone.
        bindings.into_iter().for_each(|(name, binding)| unsafe { context.bind_var(name, binding) }.unwrap());
        let program = context.compile("(D-F)*4096+N").unwrap();
        for (number, wanted) in [(0.1, "821"), (f64::NAN, "domain"), (-524288.0, "overflow"), (0.0, "412")] {
            double.set(number);
            assert_eq!(shown(program.run()), wanted);
        }
        gives(&context, &[("N=2.75:D=N/8", "0.25"), ("F=524287.9998:F", "overflow")]);
        assert_eq!((double.get(), float.get(), int.get()), (0.25, 524288.0, 2));
    });
}

#[test]
fn constants_and_read_only_let_arrays_be_read() {
    on_every_way(|context| {
        context.set_const("K", &0.1.into()).unwrap();
        context.set_const("K", &list(&[4.0])).unwrap();
        context.set_var_value("V", &list(&[2.0])).unwrap();
        gives(
            &context,
            &[
                ("K*4096+K(0)", "413"),
                ("K=1", "read_only"),
                ("K(0)=1", "read_only"),
                ("DIM K(1)", "read_only"),
            ],
        );
        context.set_option("read_only", 1).unwrap();
        gives(
            &context,
            &[("V(0)+Z(9)", "2"), ("Z(10)", "index"), ("V(0)=1", "read_only"), ("A$=\"\"", "read_only")],
        );
        assert_eq!(shown(context.get_var_value("Z")), "unknown_name");
        assert_eq!(shown(context.kernel("Z(0):DIM Z(1):1", &[]).unwrap().call(&[])), "domain");
    });
}

#[test]
fn host_functions_are_converted_and_may_be_replaced() {
    on_every_way(|context| {
        let as_array = context.compile("F(1)").unwrap();
        gives(&context, &[("F(1)", "0")]);
        context.set_fn("f", 1..=1, |args| Ok(args[0] / 10.0)).unwrap();
        context.set_fn("ABS", 1..=1, |_| Ok(9.0)).unwrap();
        context
            .set_value_fn("Twice$", 1..=1, |args| Ok(args[0].to_text().unwrap().repeat(2).as_str().into()))
            .unwrap();
        context.set_value_fn("name", 0..=0, |_| Ok("Ann".into())).unwrap();
        let as_call = context.compile("F(1)*4096").unwrap();
        assert_eq!([shown(as_array.run()), shown(as_call.run())], ["0", "409"]);
        gives(
            &context,
            &[("F(10)", "1"), ("F[1]", "0"), ("F(1]", "syntax"), ("F(1)=2", "syntax"), ("F(1,2)", "arity")],
        );
        gives(
            &context,
            &[("ABS(-1)", "1"), ("F(\"A\")", "type"), ("NAME()", "type"), ("TWICE$(1)+\"!\"", "11!")],
        );
        gives(&context, &[("TWICE$(\"A\"*129)", "string_too_long"), ("TWICE$(1)+1", "type")]);
        for (result, wanted) in [(f64::NAN, "domain"), (1e6, "overflow"), (0.5, "2048")] {
            context.set_fn("F", 1..=1, move |_| Ok(result)).unwrap();
            assert_eq!(shown(as_call.run()), wanted);
        }
    });
}

#[test]
fn a_host_function_may_remove_the_array_that_is_assigned_to() {
    let context = Rc::new(ptc());
    let inner = Rc::downgrade(&context);
    let remove = move |_: &[f64]| {
        inner.upgrade().unwrap().remove_var("A()").map(|()| 5.0).map_err(|error| error.to_string())
    };
    context.set_fn("DROP", 0..=0, remove).unwrap();
    gives(&context, &[("DIM A(20):A(1)=1:A(2)=DROP():A(1)+A(2)", "5"), ("DIM A(20):A(15)=DROP()", "index")]);
}

#[test]
fn the_resolver_is_asked_for_scalars_and_arrays() {
    on_every_way(|context| {
        let asked = Rc::new(RefCell::new(Vec::new()));
        let log = Rc::clone(&asked);
        context.set_resolver(move |name| {
            log.borrow_mut().push(name.to_owned());
            Ok(match name {
                "x" => Some(2.5.into()),
                "v()" | "v" => Some(list(&[4.0])),
                "n$" => Some("Ann".into()),
                _ => None,
            })
        });
        gives(&context, &[("DIM D(1):T$=N$:X+V(0)+LEN(T$)+Q+W(1)+W(2)", "9.5")]);
        assert_eq!(*asked.borrow(), ["n$", "x", "v()", "q", "w()"]);
        gives(&context, &[("V", "type"), ("V(0)=V(0)+1:V(0)", "5")]);
    });
}

#[test]
fn only_the_sources_own_names_are_listed() {
    let context = ptc();
    context.set_fn("F", 1..=1, |_| Ok(0.0)).unwrap();
    let names = context.list_names("DIM A(N):T$=LEFT$(S$,F(B[1])):C(0)=G(1,2,3)+ABS(H())").unwrap();
    assert_eq!(names.reads, ["n", "s$", "b()", "c()"]);
    assert_eq!(names.writes, ["a()", "t$", "c()"]);
    assert_eq!(names.calls, ["f", "g", "h"]);
    assert_eq!(names.builtins, ["LEFT$", "ABS"]);
}

#[test]
fn the_string_pool_follows_every_store() {
    let context = ptc();
    let (full, probe) = ("out_of_memory", "STR$(1)");
    gives(&context, &[(&format!("{FILL}S$(0)=\"Y\":A$=\"\":LEN(S$(0))+(S$(0)>S$(1))"), "2"), (probe, full)]);
    gives(
        &context,
        &[
            ("A$=\"P\"", full),
            ("A$", ""),
            ("\"A\"*0", full),
            ("\"A\"+\"B\"", full),
            ("\"A\"*257", "string_too_long"),
        ],
    );
    gives(&context, &[("S$(0)=\"\":A$=\"P\":A$=\"Q\":S$(0)=\"R\"", full), ("A$", "Q"), ("S$(0)", "")]);
    let mut memory = 0.0;
    let changes: [&dyn Fn() -> expr::Result<()>; 4] = [
        &|| context.set_var_value("A$", &"host".into()),
        &|| context.set_var("A$", 1.0),
        &|| context.set_const("A$", &"host".into()).and_then(|()| context.remove_var("A$")),
        &|| context.remove_var("A$"),
    ];
    for change in changes {
        gives(&context, &[("A$=\"P\"", "P"), (probe, full)]);
        change().unwrap();
        gives(&context, &[(probe, "1")]);
    }
    gives(&context, &[("A$=\"P\"", "P")]);
    // SAFETY: the memory outlives every call below.
    unsafe { context.bind_var("A$", Binding::F64(NonNull::from(&mut memory))) }.unwrap();
    gives(&context, &[("A$=\"P\"", "type"), (probe, "1")]);
    // Clearing a string of the host's frees nothing.
    context.set_var_value("H$", &Value::list(["a".into(), "".into()])).unwrap();
    gives(
        &context,
        &[("H$(1)=\"b\":H$(0)=\"\"", ""), (probe, full), ("DIM S$(-1)", "domain"), (probe, full)],
    );
    gives(&context, &[("DIM S$(1):STR$(1)", "1")]);
}

#[test]
fn the_array_pool_follows_every_creation() {
    let context = ptc();
    let full = "out_of_memory";
    context.set_var_value("H", &list(&[0.0; 50])).unwrap();
    gives(
        &context,
        &[("DIM A$(262034),Z(0,500000):A$(0)=\"kept\":B(9,9)+C(0)", "0"), ("D(0)", full), ("DIM H(1)", full)],
    );
    gives(
        &context,
        &[("DIM A$(262035)", full), ("A$(0)", "kept"), ("DIM C(9),D(1):DIM E(1)", full), ("D(0)", "0")],
    );
    context.set_var_value("C", &list(&[1.0])).unwrap();
    gives(&context, &[("DIM E(9):1", "1"), ("DIM F(1)", full)]);
    context.remove_var("B()").unwrap();
    gives(&context, &[("G(9,9)", "0"), ("DIM F(1)", full)]);
}

#[test]
fn each_kernel_call_has_its_own_arrays_and_pools() {
    let context = ptc();
    context.set_var_value("V", &list(&[1.0, 2.0])).unwrap();
    gives(&context, &[(&format!("{FILL}DIM M(2,2):M(1,1)=30"), "30")]);
    let source = "IF X THEN DIM A(140000) ELSE DIM B(140000)\nV(1)=V(1)+X:V(1)+M(1,1)+LEN(S$(0)+\"Y\")";
    let kernel = context.kernel(source, &["X"]).unwrap();
    assert_eq!([1.0, 0.0, 1.0, f64::NAN].map(|x| shown(kernel.call(&[x]))), ["35", "34", "35", "domain"]);
    assert_eq!(shown(context.kernel("RND(2)", &[]).map(|_| 0.0)), "read_only");
}

#[test]
fn numeric_sources_run_as_machine_code_and_on_columns() {
    let machine = if has_machine_code() { Tier::MachineCode } else { Tier::Interpreter };
    let (context, standard) = (WAYS[3].context("ptc"), Context::new());
    let params = ["a", "b", "c", "x", "y", "z", "w"];
    let pairs =
        include_str!("../../../benches/dialects/ptc.tsv").lines().map(|line| line.split_once('\t').unwrap());
    for (ours, theirs) in pairs {
        let kernel = context.kernel(ours, &params).unwrap();
        assert_eq!(
            [context.compile(ours).unwrap().tier().unwrap(), kernel.map_tier()],
            [machine, Tier::Columns],
            "{ours}"
        );
        let args = [1.5, 2.25, 6.0, 4.75, 3.0, 1.0, 5.5];
        let wanted = standard.kernel(theirs, &params).unwrap().call(&args).unwrap();
        assert!((kernel.call(&args).unwrap() - wanted).abs() < 0.1, "{ours}");
    }
    context.set_fn("F", 1..=1, |args| Ok(args[0])).unwrap();
    for source in ["FOR I=1 TO N+9 STEP K+1:IF I%2 THEN S=S+I*I\nNEXT:S", "T=T+RND(6):F(T)"] {
        let program = context.compile(source).unwrap();
        assert_eq!(program.tier().unwrap(), machine, "{source}");
        program.run().unwrap();
        assert_eq!(program.tier().unwrap(), machine, "{source}");
    }
    context.set_var_value("V", &list(&[1.0, 2.0])).unwrap();
    assert_eq!(context.kernel("T=X*V(1):IF T>1 THEN T=1\nT", &["X"]).unwrap().map_tier(), Tier::Columns);
}

#[test]
fn a_variable_is_checked_once_however_often_it_is_read() {
    let lines = |source| ptc().kernel(source, &["X"]).unwrap().listing().lines().count();
    assert_eq!(lines("ABS(X)<X"), lines("ABS(X)<2"));
}

#[test]
fn nesting_is_limited_and_chains_are_flat() {
    let test = || {
        let context = ptc();
        let pairs = [
            ("(", ")"),
            ("-", ""),
            ("A(", ")"),
            ("ABS(", ")"),
            ("IF 1 THEN ", ""),
            ("FOR I=1 TO 1:", ":NEXT"),
        ];
        for (opener, closer) in pairs {
            let nested = |depth| context.eval_value(opener.repeat(depth) + "0" + &closer.repeat(depth));
            assert!(nested(256).is_ok(), "{opener}");
            assert_eq!(shown(nested(257)), "limit", "{opener}");
        }
        for (link, last, wanted) in
            [("1+", "1", "3001"), ("IF Q THEN 1 ELSE ", "2", "2"), ("N=N+1:", "N", "3000")]
        {
            gives(&context, &[(&(link.repeat(3000) + last), wanted)]);
        }
    };
    std::thread::Builder::new().stack_size(256 << 10).spawn(test).unwrap().join().unwrap();
}

#[test]
fn runaway_sources_end_and_stores_take_constant_steps() {
    on_every_way(|context| {
        context.set_option("max_steps", 150_000).unwrap();
        for body in ["", "A$=\"é\"*256", "A(1)=A(1)", "N=INSTR(A$,\"x\")"] {
            gives(&context, &[(&format!("FOR I=0 TO 1 STEP 0:{body}:NEXT"), "limit")]);
        }
        gives(
            &context,
            &[("DIM B(200000)", "limit"), ("DIM B(2000):FOR I=0 TO 1999:B(I)=I:NEXT:B(1999)", "1999")],
        );
        context.set_option("max_memory", 1 << 20).unwrap();
        gives(&context, &[("DIM C(100000)", "out_of_memory"), ("B(7)", "7")]);
    });
}
