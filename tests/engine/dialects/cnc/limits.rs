//! Runaway sources end in a limit, and long ones do not.

use expr::ErrorKind;

use super::{context, failure, kind};

#[test]
fn a_runaway_source_names_its_limit_and_leaves_the_context_working() {
    let vast = "l = array(1); loop(60) l = array(l, l);";
    let runaways = [
        ("while(1);", "max_steps"),
        ("loop(1e18) loop(0);", "max_steps"),
        ("function F() { F() } F()", "max_call_depth"),
        ("function F(n) { n ? F(n - 1) + F(n - 1) : 1 } F(99)", "max_steps"),
        ("s = 'x'; for(;;) s += s", "max_memory"),
        ("s = 'xx'; for(;;) s = s.replace('x', s)", "max_"),
        ("l = array(); for(;;) l.add(array(l))", "max_memory"),
        ("for(;;) { set l = array(); l.add(l) }", "max_steps"),
        ("m = map(); for(k = 0;; k++) m.set(k, k)", "max_"),
        (&format!("{vast} l.to_string()"), "max_steps"),
        (&format!("{vast} map(l, 1)"), "max_steps"),
        (&format!("{vast} error(l)"), "max_steps"),
        (&format!("{vast} l"), "max_"),
    ];
    for (source, option) in runaways {
        let context = context();
        context.set_option("max_steps", 300_000).unwrap();
        context.set_option("max_memory", 1 << 20).unwrap();
        let error = failure(&context, source);
        assert!(error.message().contains(option), "{source}: {error}");
        assert_eq!(context.eval("1 + 1").unwrap(), 2.0);
    }
}

/// Each pass leaves a cycle, and there is room for few, so most of the work is the collector's.
#[test]
fn collections_in_a_nearly_full_heap_cost_steps() {
    let passes = |max_memory| {
        let context = context();
        context.set_option("max_memory", max_memory).unwrap();
        context.eval("live = array(); loop(3200) live.add(array()); 0").unwrap();
        context.set_option("max_steps", 300_000).unwrap();
        assert_eq!(kind(&context, "for(n = 0;; n++) { set l = array(); l.add(l) }"), ErrorKind::Limit);
        context.get_var("n").unwrap()
    };
    assert!(2.0 * passes(1 << 20) < passes(0));
}

#[test]
fn growing_a_value_costs_steps_in_proportion() {
    let bodies = [
        "s += 'abcdé'",
        "l.add(k)",
        "l.add(0); l.set(k, l.get(0))",
        "m.set(k, k)",
        "s += 'é'; s.substr(k, 1)",
    ];
    for body in bodies {
        let context = context();
        context.set_option("max_steps", 10_000 * 50).unwrap();
        let source = format!("s = ''; l = array(); m = map(); for(k = 0; k < 10000; k++) {{ {body} }} k");
        assert_eq!(context.eval(source).unwrap(), 10_000.0, "{body}");
    }
}

#[test]
fn nesting_is_counted() {
    let nests = [
        ("(", ")"),
        ("{", "}"),
        ("- ", ""),
        ("abs(", ")"),
        ("if(1) ", ""),
        ("loop(1) ", ""),
        ("if(1) {", "}"),
    ];
    for (opener, closer) in nests {
        let nested = |depth| format!("{}1{}", opener.repeat(depth), closer.repeat(depth));
        assert_eq!(context().eval(nested(256)).unwrap(), 1.0, "{opener}");
        assert_eq!(context().compile(nested(257)).err().unwrap().kind(), ErrorKind::Limit, "{opener}");
    }
}

#[test]
fn a_long_chain_is_no_nesting_and_needs_no_large_stack() {
    let chains = [
        ("", "x + ", "1", 1.0),
        ("", "x ? 2 : ", "1", 1.0),
        ("", "if(x) 2; else ", "1", 1.0),
        ("", "x || ", "1", 1.0),
        ("", "x ^^ ", "1", 1.0),
        ("", "1 ** ", "x", 1.0),
        ("", "k = ", "1", 1.0),
        ("x", ".is_num()", "", 1.0),
        ("{", "set x = x + 1;", "x }", 3000.0),
        ("", "x && nosuch(gone * 2);", "1", 1.0),
    ];
    let run = move || {
        for (start, link, end, value) in chains {
            let context = context();
            context.set_var("x", 0.0).unwrap();
            assert_eq!(context.eval(format!("{start}{}{end}", link.repeat(3000))).unwrap(), value, "{link}");
        }
    };
    std::thread::Builder::new().stack_size(256 << 10).spawn(run).unwrap().join().unwrap();
}

#[test]
fn an_interrupt_stops_a_long_method() {
    let context = context();
    let interrupter = context.interrupter().clone();
    context.set_option("max_steps", 0).unwrap();
    context.eval("l = array(1); loop(60) l = array(l, l); 0").unwrap();
    let (finished, has_finished) = std::sync::mpsc::channel::<()>();
    let waiting = std::thread::spawn(move || {
        while has_finished.recv_timeout(std::time::Duration::from_millis(20)).is_err() {
            interrupter.interrupt();
        }
    });
    assert_eq!(kind(&context, "l.to_string()"), ErrorKind::Interrupted);
    finished.send(()).unwrap();
    waiting.join().unwrap();
}
