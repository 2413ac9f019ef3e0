//! Every form of every function gives `pxfm`'s bits, at every level of this processor.

use super::inputs::{FAMILIES, Random, edges};
use super::{Level, Subject};

fn assert_agrees(subject: Subject, arguments: impl Iterator<Item = (f64, f64)>) {
    let (xs, ys): (Vec<f64>, Vec<f64>) = arguments.unzip();
    let expected: Vec<f64> = xs.iter().zip(&ys).map(|(&x, &y)| subject.pxfm()(x, y)).collect();
    subject.assert_gives(&xs, &ys, &expected);
}

/// Compares at least `count` arguments, in blocks of every length up to 256 in turn.
fn compare(subject: Subject, count: usize) {
    let mut random = Random(1);
    let mut done = 0;
    for length in (0..=256).cycle() {
        // A block is all of one family, or a mixture.
        let choice = random.bits() % (FAMILIES + 2);
        let arguments = (0..length).map(|_| {
            let family = if choice < FAMILIES { choice } else { random.bits() % FAMILIES };
            random.arguments(subject, family)
        });
        assert_agrees(subject, arguments);
        done += length;
        if done >= count {
            return;
        }
    }
}

#[test]
fn blocks_of_every_length_agree_with_pxfm() {
    for subject in Subject::ALL {
        compare(subject, (0..=256).sum());
    }
}

#[test]
fn edges_agree_with_pxfm() {
    let edges = edges();
    for subject in Subject::ALL {
        assert_agrees(subject, edges.iter().map(|&x| (x, 2.5)));
        // Alone in its vector, a value cannot lean on a path that its neighbours chose.
        for &x in &edges {
            assert_agrees(subject, [(x, 3.0); 16].into_iter());
        }
    }
    for &x in &edges {
        assert_agrees(Subject::Pow, edges.iter().map(|&y| (x, y)));
    }
}

#[test]
#[ignore = "takes minutes: run it in a release build"]
fn long_run_agrees_with_pxfm() {
    let levels: Vec<_> = Level::available().map(Level::instructions).collect();
    for subject in Subject::ALL {
        compare(subject, 100_000_000);
        println!("{}: no bit differs on 10^8 arguments at {levels:?}", subject.name());
    }
}
