//! The functions that the engine takes from `pxfm`, correctly rounded, with C's special values.

pub use pxfm::{
    f_acos as acos, f_acosh as acosh, f_asin as asin, f_asinh as asinh, f_atan as atan, f_atan2 as atan2,
    f_atanh as atanh, f_cbrt as cbrt, f_cosh as cosh, f_erf as erf, f_erfc as erfc, f_exp2 as exp2,
    f_exp10 as exp10, f_expm1 as expm1, f_hypot as hypot, f_log1p as log1p, f_log2 as log2, f_log10 as log10,
    f_sinh as sinh, f_tanh as tanh,
};
