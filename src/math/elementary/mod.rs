//! The elementary functions that formulas call most, correctly rounded.
//!
//! Each computes with extra precision, tests whether the rounding is certain, and otherwise takes a slow
//! path: `pxfm`, or `exact_trig`.

mod exact_trig;
mod exp;
pub(super) mod fraction;
mod kernel;
mod lanes;
mod log;
mod power;
#[rustfmt::skip]
mod tables;
#[cfg(test)]
mod tests;
mod trig;

use super::Level;
use super::level::Instructions;
use kernel::Kernel;
use lanes::scalar;
use power::Pow;

type Unary = extern "C" fn(f64) -> f64;
type Binary = extern "C" fn(f64, f64) -> f64;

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

/// Calls the generic function `$call` with the kernel of `$function`.
macro_rules! with_kernel {
    ($function:expr, $call:ident($($argument:expr),*)) => {
        match $function {
            Function::Sin => $call::<trig::Sin>($($argument),*),
            Function::Cos => $call::<trig::Cos>($($argument),*),
            Function::Tan => $call::<trig::Tan>($($argument),*),
            Function::Exp => $call::<exp::Exp>($($argument),*),
            Function::Log => $call::<log::Log>($($argument),*),
        }
    };
}

impl Function {
    /// The value at `x`, on the best instructions of this processor.
    #[inline]
    pub fn at(self, x: f64) -> f64 {
        with_kernel!(self, unary(Fma::detect()))(x)
    }

    /// The scalar code for `level`, for callers that choose once and call often.
    pub fn pointer(self, level: Level) -> extern "C" fn(f64) -> f64 {
        with_kernel!(self, unary(Fma::at(level)))
    }

    /// Fills `out` with the values at `xs`, which has the same length.
    pub fn block(self, level: Level, xs: &[f64], out: &mut [f64]) {
        with_kernel!(self, block(level, xs, xs, out));
    }
}

/// C's `pow`, on the best instructions of this processor.
#[inline]
pub extern "C" fn pow(x: f64, y: f64) -> f64 {
    binary::<Pow>(Fma::detect())(x, y)
}

/// The scalar code of [`pow`] for `level`.
pub fn pow_pointer(level: Level) -> extern "C" fn(f64, f64) -> f64 {
    binary::<Pow>(Fma::at(level))
}

/// Fills `out` with [`pow`] of `xs` and `ys`, which have the same length.
pub fn pow_block(level: Level, xs: &[f64], ys: &[f64], out: &mut [f64]) {
    block::<Pow>(level, xs, ys, out);
}

/// Proof that this processor has a fused multiply-add.
struct Fma;

impl Fma {
    #[inline]
    fn detect() -> Option<Fma> {
        #[cfg(target_arch = "x86_64")]
        let present = std::arch::is_x86_feature_detected!("fma");
        #[cfg(not(target_arch = "x86_64"))]
        let present = cfg!(target_arch = "aarch64");
        present.then_some(Fma)
    }

    fn at(level: Level) -> Option<Fma> {
        (cfg!(target_arch = "aarch64") || level.instructions() != Instructions::Baseline).then_some(Fma)
    }
}

#[inline]
fn unary<K: Kernel>(fma: Option<Fma>) -> Unary {
    let Some(Fma) = fma else { return scalar::slow_unary::<K> };
    // SAFETY: all that the function requires is the fused multiply-add.
    unsafe { std::mem::transmute::<unsafe extern "C" fn(f64) -> f64, Unary>(scalar::unary::<K>) }
}

#[inline]
fn binary<K: Kernel>(fma: Option<Fma>) -> Binary {
    let Some(Fma) = fma else { return scalar::slow_binary::<K> };
    // SAFETY: all that the function requires is the fused multiply-add.
    unsafe { std::mem::transmute::<unsafe extern "C" fn(f64, f64) -> f64, Binary>(scalar::binary::<K>) }
}

fn block<K: Kernel>(level: Level, xs: &[f64], ys: &[f64], out: &mut [f64]) {
    match level.instructions() {
        Instructions::Baseline => {
            let function = binary::<K>(Fma::at(level));
            for ((out, &x), &y) in out.iter_mut().zip(xs).zip(ys) {
                *out = function(x, y);
            }
        }
        // SAFETY: holding the level proves that the processor has its instructions.
        #[cfg(target_arch = "x86_64")]
        Instructions::Avx2 => unsafe { lanes::avx2::block::<K>(xs, ys, out) },
        // SAFETY: as above.
        #[cfg(target_arch = "x86_64")]
        Instructions::Avx512 => unsafe { lanes::avx512::block::<K>(xs, ys, out) },
    }
}
