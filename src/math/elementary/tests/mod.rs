//! Checks of the fast paths, and of `pxfm` beneath them. `docs/maths.md` says how to run the long ones.

mod agreement;
mod bounds;
mod inputs;
mod mpmath;
mod timings;
mod wide;

use super::{Function, pow, pow_block, pow_pointer};
use crate::math::Level;

/// One of the six functions. Those of one argument ignore `y`.
#[derive(Clone, Copy, Debug, PartialEq)]
enum Subject {
    Unary(Function),
    Pow,
}

impl Subject {
    const ALL: [Subject; 6] = [
        Subject::Unary(Function::Sin),
        Subject::Unary(Function::Cos),
        Subject::Unary(Function::Tan),
        Subject::Unary(Function::Exp),
        Subject::Unary(Function::Log),
        Subject::Pow,
    ];

    fn name(self) -> String {
        match self {
            Subject::Unary(function) => format!("{function:?}").to_lowercase(),
            Subject::Pow => "pow".into(),
        }
    }

    fn pxfm(self) -> fn(f64, f64) -> f64 {
        match self {
            Subject::Unary(Function::Sin) => |x, _| pxfm::f_sin(x),
            Subject::Unary(Function::Cos) => |x, _| pxfm::f_cos(x),
            Subject::Unary(Function::Tan) => |x, _| pxfm::f_tan(x),
            Subject::Unary(Function::Exp) => |x, _| pxfm::f_exp(x),
            Subject::Unary(Function::Log) => |x, _| pxfm::f_log(x),
            Subject::Pow => pxfm::f_pow,
        }
    }

    fn at(self, x: f64, y: f64) -> f64 {
        match self {
            Subject::Unary(function) => function.at(x),
            Subject::Pow => pow(x, y),
        }
    }

    fn call(self, level: Level, x: f64, y: f64) -> f64 {
        match self {
            Subject::Unary(function) => function.pointer(level)(x),
            Subject::Pow => pow_pointer(level)(x, y),
        }
    }

    fn block(self, level: Level, xs: &[f64], ys: &[f64], out: &mut [f64]) {
        match self {
            Subject::Unary(function) => function.block(level, xs, out),
            Subject::Pow => pow_block(level, xs, ys, out),
        }
    }

    /// Asserts that every form, at every level, gives `expected`.
    fn assert_gives(self, xs: &[f64], ys: &[f64], expected: &[f64]) {
        let check = |form: &str, level: Option<Level>, index: usize, found: f64| {
            let (x, y, expected) = (xs[index], ys[index], expected[index]);
            assert!(
                same(found, expected),
                "{self:?} {form} {level:?} of {x:e}, {y:e}: {found:e}, not {expected:e}"
            );
        };
        for index in 0..xs.len() {
            check("call", None, index, self.at(xs[index], ys[index]));
        }
        for level in Level::available() {
            let mut out = vec![-123.456; xs.len()];
            self.block(level, xs, ys, &mut out);
            for (index, &found) in out.iter().enumerate() {
                check("block", Some(level), index, found);
                check("pointer", Some(level), index, self.call(level, xs[index], ys[index]));
            }
        }
    }
}

/// Whether the bits are the same, NaN payloads aside.
fn same(a: f64, b: f64) -> bool {
    a.to_bits() == b.to_bits() || (a.is_nan() && b.is_nan())
}
