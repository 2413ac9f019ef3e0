//! The messages, as people see them. In `messages/<dialect>.txt` each paragraph is a source on one line, and then its
//! error. To add one, write the source alone and run `UPDATE_SNAPSHOTS=1 cargo test --test engine messages`.

use expr::Context;

use crate::tiers::{DIALECTS, WAYS, Way};

/// What a source's line cannot hold, each with the picture that stands for it.
const PICTURES: [(char, &str); 3] = [('␊', "\n"), ('␍', "\r"), ('␛', "\x1b")];

fn report(dialect: &str, way: Way, pictured: &str) -> String {
    let context = way.context(dialect);
    context.set_var("strength", 12.0).unwrap();
    context.set_pure_fn("bonus", 2..=2, |args| Ok(args[0] + args[1])).unwrap();
    let source =
        PICTURES.iter().fold(pictured.to_owned(), |source, &(picture, real)| source.replace(picture, real));
    let error = context.eval_value(source).expect_err(pictured);
    format!("{pictured}\n{}: {}\n", error.kind().name(), error.report())
}

#[test]
fn messages_are_as_in_the_snapshots_on_every_tier() {
    for dialect in DIALECTS {
        let path = format!("{}/tests/engine/messages/{dialect}.txt", env!("CARGO_MANIFEST_DIR"));
        let mut snapshot = std::fs::read_to_string(&path).unwrap();
        if std::env::var_os("UPDATE_SNAPSHOTS").is_some() {
            let sources = snapshot.split("\n\n").filter_map(|paragraph| paragraph.lines().next());
            snapshot = sources.map(|source| report(dialect, WAYS[0], source)).collect::<Vec<_>>().join("\n");
            std::fs::write(&path, &snapshot).unwrap();
        }
        for paragraph in snapshot.split("\n\n") {
            for way in WAYS {
                let report = report(dialect, way, paragraph.lines().next().unwrap());
                assert_eq!(report.trim_end(), paragraph.trim_end(), "{dialect}, {way:?}");
            }
        }
    }
}

#[test]
fn a_slip_is_found_among_many_names() {
    for dialect in ["standard", "fusion", "cnc", "obse"] {
        let context = Context::with_dialect(dialect).unwrap();
        (0..10_000).for_each(|number| context.set_var(&format!("stat_{number}"), 1.0).unwrap());
        context.set_var("strength", 1.0).unwrap();
        let message = |source: &str| context.eval(source).unwrap_err().to_string();
        assert!(message("2 * strenght").ends_with("did you mean `strength`?"), "{dialect}");
        assert!(message("2 * stta_9876").ends_with("did you mean `stat_9876`?"), "{dialect}");
        assert!(message(&format!("2 * {}", "strength".repeat(10_000))).len() < 200, "{dialect}");
    }
}

#[test]
fn a_kernel_has_the_same_suggestions() {
    for dialect in ["standard", "fusion", "cnc", "obse"] {
        let kernel = Context::with_dialect(dialect).unwrap().kernel("abs(strenght)", &["strength"]);
        let error = kernel.and_then(|kernel| kernel.call(&[1.0])).unwrap_err();
        assert!(error.message().ends_with("did you mean `strength`?"), "{dialect}: {error}");
    }
}
