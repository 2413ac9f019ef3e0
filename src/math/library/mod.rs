//! The functions taken from `pxfm`, with our corrections. `docs/maths.md` gives their accuracy.

mod cbrt;
mod erf;
#[cfg(test)]
mod tests;

pub use cbrt::cbrt;
pub use erf::{erf, erfc};
pub use pxfm::{
    f_acos as acos, f_acosh as acosh, f_asin as asin, f_asinh as asinh, f_atan as atan, f_atan2 as atan2,
    f_atanh as atanh, f_cosh as cosh, f_exp2 as exp2, f_exp10 as exp10, f_expm1 as expm1, f_log1p as log1p,
    f_log2 as log2, f_log10 as log10, f_sinh as sinh, f_tanh as tanh,
};

/// The length of the vector (`x`, `y`).
pub fn hypot(x: f64, y: f64) -> f64 {
    // `pxfm` makes an exception of a signalling NaN, but no result may depend on a NaN's bits.
    if x.is_infinite() || y.is_infinite() { f64::INFINITY } else { pxfm::f_hypot(x, y) }
}
