//! The host's variables, functions and resolver.

use std::cell::{Cell, RefCell};
use std::ptr::NonNull;
use std::rc::Rc;

use expr::{Binding, ErrorKind, Type, Value};

use super::{context, failure, kind, on_each_way, text};

#[test]
fn host_values_become_the_dialects_own() {
    let context = context();
    let mut tools = Value::map([("name", "mill".into())]);
    tools.insert(7.into(), Value::list([1.into(), Value::NONE])).unwrap();
    tools.insert(0.5.into(), 2.5.into()).unwrap();
    context.set_var_value("tools", &tools).unwrap();
    assert_eq!(
        text(&context, "tools.get(7).add(tools.get('0.5')); tools.to_string()"),
        "{name: mill, 7: [1, none, 2.5], 0.5: 2.5}"
    );
    let changed = context.get_var_value("tools").unwrap();
    assert_eq!(changed.key(1).unwrap().as_str(), Some("7"));
    assert_eq!(changed.item(1).unwrap().item(0).unwrap().value_type(), Type::Float);
    assert_eq!((changed.item(1).unwrap().item_count(), tools.item(1).unwrap().item_count()), (3, 2));
}

#[test]
fn a_program_follows_its_variables_through_every_type() {
    on_each_way(|context| {
        let program = context.compile("def(v, 'unset') + 1").unwrap();
        let run = || program.run_value().unwrap().to_text().unwrap();
        for _ in 0..6 {
            assert_eq!(run(), "unset1");
            context.set_var("v", 2.0).unwrap();
            assert_eq!(run(), "3");
            context.set_var_value("v", &"a".into()).unwrap();
            assert_eq!(run(), "a1");
            context.remove_var("v").unwrap();
        }
    });
}

#[test]
fn bound_memory_is_read_and_written_in_place() {
    let (double, float, int) = (Cell::new(0.0), Cell::new(0.0), Cell::new(0));
    on_each_way(|context| {
        double.set(1.5);
        float.set(0.25);
        int.set(7);
        // SAFETY: the cells outlive the context.
        unsafe {
            context.bind_var("d", Binding::F64(NonNull::new(double.as_ptr()).unwrap())).unwrap();
            context.bind_var("f", Binding::F32(NonNull::new(float.as_ptr()).unwrap())).unwrap();
            context.bind_var("i", Binding::I32(NonNull::new(int.as_ptr()).unwrap())).unwrap();
        }
        assert_eq!(context.eval("d += i / 2; f = 0.1; i *= 1.5; i++").unwrap(), 10.0);
        assert_eq!(kind(context, "i = 1 << 31"), ErrorKind::Overflow);
        assert_eq!([kind(context, "d = none()"), kind(context, "f = 'a'")], [ErrorKind::Type; 2]);
        assert_eq!((double.get(), float.get(), int.get()), (5.0, 0.1, 11));
    });
}

#[test]
fn a_script_unsets_a_variable_by_storing_none() {
    on_each_way(|context| {
        context.set_var("k", 1.0).unwrap();
        let reader = context.compile("def(k, 9)").unwrap();
        assert_eq!(reader.run().unwrap(), 1.0);
        context.eval_value("k = none()").unwrap();
        assert_eq!(context.get_var_value("k").unwrap_err().kind(), ErrorKind::UnknownName);
        assert_eq!(reader.run().unwrap(), 9.0);
        context.set_var_value("k", &Value::NONE).unwrap();
        assert_eq!(context.get_var_value("k").unwrap().value_type(), Type::None);
    });
}

#[test]
fn variables_and_functions_persist_but_locals_do_not() {
    on_each_way(|context| {
        context.eval_value("set total = 1; function Add(n) { set own = n; total += own }").unwrap();
        assert_eq!(context.eval("Add(2); Add(3)").unwrap(), 6.0);
        assert!(context.get_var("own").is_err());
        assert_eq!(kind(context, "function Add(n) { 0 } total = 0; 1 +"), ErrorKind::Syntax);
        assert_eq!(context.eval("Add(1)").unwrap(), 7.0);
    });
}

#[test]
fn a_call_finds_the_scripts_function_then_the_hosts_then_the_builtin() {
    on_each_way(|context| {
        context.eval_value("function Root() { sqrt(16) }").unwrap();
        let program = context.compile("sqrt(16) + Root()").unwrap();
        assert_eq!(program.run().unwrap(), 8.0);
        context.set_fn("sqrt", 1..=1, |_| Ok(100.0)).unwrap();
        assert_eq!(program.run().unwrap(), 200.0);
        assert_eq!(context.eval("function sqrt(x) { x } sqrt(3)").unwrap(), 3.0);
        assert_eq!(program.run().unwrap(), 32.0);
        context.remove_function("sqrt").unwrap();
        assert_eq!(program.run().unwrap(), 8.0);
    });
}

#[test]
fn a_function_may_be_given_after_compiling() {
    on_each_way(|context| {
        let program = context.compile("probe(1, 2)").unwrap();
        assert_eq!(program.run().unwrap_err().kind(), ErrorKind::UnknownName);
        context.set_fn("probe", 1..=1, |_| Ok(0.0)).unwrap();
        assert_eq!(program.run().unwrap_err().kind(), ErrorKind::Arity);
        context.set_fn("probe", 2..=2, |args| Ok(args[0] - args[1])).unwrap();
        assert_eq!(program.run().unwrap(), -1.0);
        assert_eq!(kind(context, "probe(1, gone)"), ErrorKind::Type);
        context.set_value_fn("probe", 0.., |args| Ok(Value::list(args.to_vec()))).unwrap();
        assert_eq!(
            text(context, "l = array(); p = probe(l, 'a'); p.get(0).add(1); p.add(l); p"),
            r#"[[1], "a", []]"#
        );
        assert_eq!(kind(context, "l.add(l); probe(l)"), ErrorKind::Limit);
    });
}

#[test]
fn a_function_over_numbers_cannot_unset_a_number_in_the_middle_of_a_run() {
    let context = Rc::new(context());
    let weak = Rc::downgrade(&context);
    context
        .set_fn("forget", 0..=0, move |_| Ok(weak.upgrade().unwrap().remove_var("k").map(|()| 0.0).unwrap()))
        .unwrap();
    assert_eq!(kind(&context, "k = 1; forget(); k"), ErrorKind::UnknownName);
}

#[test]
fn the_resolver_is_asked_for_what_is_unset() {
    on_each_way(|context| {
        let asked = Rc::new(RefCell::new(Vec::new()));
        let log = Rc::clone(&asked);
        context.set_resolver(move |name| {
            log.borrow_mut().push(name.to_owned());
            Ok((name != "gone").then(|| Value::from(name.len() as i64)))
        });
        context.set_var("own", 10.0).unwrap();
        assert_eq!(context.eval("feed * own + x * def(gone, 5)").unwrap(), 45.0);
        assert_eq!(context.eval("own = none(); own").unwrap(), 3.0);
        assert_eq!(*asked.borrow(), ["feed", "x", "gone", "own"]);
        assert_eq!(context.kernel("feed * x", &["x"]).unwrap().call(&[2.0]).unwrap(), 8.0);
    });
}

#[test]
fn a_resolver_may_fail_for_a_variable_that_the_run_unset() {
    on_each_way(|context| {
        context.set_resolver(|_| Err("offline".to_owned()));
        context.set_var("k", 1.0).unwrap();
        assert_eq!(kind(context, "k = none(); k"), ErrorKind::Host);
    });
}

#[test]
fn names_are_listed_before_any_is_defined() {
    let context = context();
    context.set_fn("abs", 1..=1, |_| Ok(0.0)).unwrap();
    let source = "function Own(p) { set t = p; t * rate } n += Own(sqrt(x)) + probe(abs(m.size())); set y = max(); z++";
    let names = context.list_names(source).unwrap();
    assert_eq!(names.reads, ["rate", "n", "x", "m", "z"]);
    assert_eq!(names.writes, ["n", "y", "z"]);
    assert_eq!(names.calls, ["probe", "abs"]);
    assert_eq!(names.builtins, ["sqrt", "max"]);
}

#[test]
fn read_only_refuses_changes_to_variables_and_functions() {
    on_each_way(|context| {
        context.eval_value("k = 1; function Bump() { k++ }").unwrap();
        context.set_option("read_only", 1).unwrap();
        for source in ["k = 2", "set k = 2", "k = none()", "k++", "fresh = 1", "function F() { 1 }", "Bump()"]
        {
            assert_eq!(kind(context, source), ErrorKind::ReadOnly, "{source}");
        }
        assert_eq!(context.eval("{ set t = k; loop(3) t *= 2; t }").unwrap(), 8.0);
    });
}

#[test]
fn a_kernel_keeps_what_it_assigns_to_one_call() {
    on_each_way(|context| {
        context.eval_value("k = 1; function Bump(by) { k += by }").unwrap();
        let kernel = context
            .kernel("seen = def(seen, 0) + 1; Bump(x); x = none(); k * seen + x.is_none()", &["x"])
            .unwrap();
        assert_eq!([2.0, 2.0].map(|x| kernel.call(&[x]).unwrap()), [4.0; 2]);
        assert_eq!(context.get_var("k").unwrap(), 1.0);
    });
}

#[test]
fn a_scripts_error_has_its_own_kind_and_keeps_earlier_effects() {
    on_each_way(|context| {
        let error = failure(context, "k = 3; error('depth ', k, array(1, 'a')); k = 4");
        assert_eq!((error.kind(), error.message()), (ErrorKind::Raised, "depth 3[1, a]"));
        assert_eq!(context.get_var("k").unwrap(), 3.0);
        assert_eq!(
            [failure(context, "error('a b')").message(), failure(context, "error()").message()],
            ["a b", ""]
        );
    });
}

#[test]
fn a_fault_in_an_earlier_sources_function_is_placed_at_the_call() {
    let context = context();
    context.eval_value("function Inverse(v) { 1 / v }").unwrap();
    assert_eq!(super::failure(&context, "2 * Inverse(0)").span(), Some(4..14));
}
