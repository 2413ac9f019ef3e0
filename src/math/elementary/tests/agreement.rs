//! Every form of every function gives `pxfm`'s bits, at every level of this processor.

use super::super::exact_trig::Ratio;
use super::inputs::{FAMILIES, Random, edges};
use super::{Function, Level, Other, Subject};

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
fn blocks_of_many_lengths_agree_with_pxfm() {
    for subject in Subject::ALL {
        compare(subject, (0..=160).sum());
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
        for subject in [Subject::Pow, Subject::Other(Other::Atan2), Subject::Other(Other::Hypot)] {
            assert_agrees(subject, edges.iter().map(|&y| (x, y)));
        }
    }
}

/// Random arguments almost never reach the second attempt, so this calls it directly.
#[test]
fn the_last_attempt_at_an_angle_agrees_with_pxfm() {
    let mut random = Random(5);
    for (subject, ratio) in Subject::ALL.into_iter().zip([Ratio::Sine, Ratio::Cosine, Ratio::Tangent]) {
        for index in 0..6000 {
            let (x, y) = random.arguments(subject, index % FAMILIES);
            if (1e-8..=f64::MAX).contains(&x.abs()) {
                assert_eq!(ratio.last_attempt(x), subject.pxfm()(x, y), "{subject:?} of {x:e}");
            }
        }
    }
}

/// The results are mpmath's.
#[test]
fn the_hardest_angles_are_right() {
    // `pxfm` 0.2.2 misrounds the first. No double is closer to a multiple of pi/2 than the second.
    let cases = [(1.0536712127723507e-8, 1.0), (5.319372648326541e255, -4.687165924254628e-19)];
    for (x, cosine) in cases {
        Subject::Unary(Function::Cos).assert_gives(&[x; 16], &[0.0; 16], &[cosine; 16]);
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
