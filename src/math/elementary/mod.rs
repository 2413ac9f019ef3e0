//! The elementary functions that formulas call most, correctly rounded.

use super::Level;

/// A function of one argument, in the forms that the tiers need. All give the same bits.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Function {
    /// Sine of radians.
    Sin,
    /// Cosine of radians.
    Cos,
    /// Tangent of radians.
    Tan,
    /// e to the power of the argument.
    Exp,
    /// Natural logarithm.
    Log,
}

impl Function {
    /// The value at `x`, on the best instructions of this processor.
    #[inline]
    pub fn at(self, x: f64) -> f64 {
        self.pointer(Level::best())(x)
    }

    /// The scalar code for `level`, for callers that choose once and call often.
    pub fn pointer(self, _level: Level) -> extern "C" fn(f64) -> f64 {
        macro_rules! wrap {
            ($function:path) => {{
                extern "C" fn call(x: f64) -> f64 {
                    $function(x)
                }
                call
            }};
        }
        match self {
            Function::Sin => wrap!(pxfm::f_sin),
            Function::Cos => wrap!(pxfm::f_cos),
            Function::Tan => wrap!(pxfm::f_tan),
            Function::Exp => wrap!(pxfm::f_exp),
            Function::Log => wrap!(pxfm::f_log),
        }
    }

    /// Fills `out` with the values at `xs`, which has the same length.
    pub fn block(self, level: Level, xs: &[f64], out: &mut [f64]) {
        let function = self.pointer(level);
        for (out, &x) in out.iter_mut().zip(xs) {
            *out = function(x);
        }
    }
}

/// C's `pow`, on the best instructions of this processor.
pub extern "C" fn pow(x: f64, y: f64) -> f64 {
    pxfm::f_pow(x, y)
}

/// The scalar code of [`pow`] for `level`.
pub fn pow_pointer(_level: Level) -> extern "C" fn(f64, f64) -> f64 {
    pow
}

/// Fills `out` with [`pow`] of `xs` and `ys`, which have the same length.
pub fn pow_block(level: Level, xs: &[f64], ys: &[f64], out: &mut [f64]) {
    let function = pow_pointer(level);
    for ((out, &x), &y) in out.iter_mut().zip(xs).zip(ys) {
        *out = function(x, y);
    }
}
