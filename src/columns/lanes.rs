//! The numbers of a block's rows, and the primitives over them.
//!
//! A row is read before its result is written, so a result may go where an operand is.

use crate::ir::code::Pure;
use crate::math::Level;

/// As many doubles as the widest vector holds. A block has a multiple of this many rows.
pub(super) const LANES: usize = 8;

/// Every function needs as many rows as it is told to be there.
#[derive(Clone, Copy)]
pub(super) struct Lanes {
    pub start: *const f64,
    /// 0 if every row has the same number, and there are only [`LANES`] of them; otherwise 1.
    pub advance: usize,
}

/// Computes `rows` rows into `to` on vector instructions, if it has any for `value`, and gives whether it did.
pub(super) type OnVectors = unsafe fn(value: &Pure, operands: &[Lanes; 3], rows: usize, to: *mut f64) -> bool;

pub(super) fn on_vectors(level: Level) -> OnVectors {
    #[cfg(target_arch = "x86_64")]
    return super::x64::on_vectors(level);
    #[cfg(not(target_arch = "x86_64"))]
    {
        let _ = level;
        |_, _, _, _| false
    }
}

impl Lanes {
    #[inline(always)]
    pub unsafe fn get(self, row: usize) -> f64 {
        // SAFETY: the contract of `Lanes`.
        unsafe { *self.start.add(row * self.advance) }
    }

    /// Whether any of these flags is 1.
    pub unsafe fn any(self, rows: usize) -> bool {
        // SAFETY: the contract of `Lanes`.
        let flags = unsafe {
            std::slice::from_raw_parts(self.start.cast::<[u64; 4]>(), (rows * self.advance).max(LANES) / 4)
        };
        flags.iter().fold(0, |seen, [a, b, c, d]| seen | (a | b) | (c | d)) != 0
    }
}

/// As [`OnVectors`], for any `value`, one row at a time.
pub(super) unsafe fn row_by_row(value: &Pure, &[a, b, c]: &[Lanes; 3], rows: usize, to: *mut f64) {
    for row in 0..rows {
        // SAFETY: the contract of `Lanes`.
        unsafe {
            *to.add(row) = match *value {
                Pure::Copy(_) => a.get(row),
                Pure::Unary(op, _) => op.apply(a.get(row)),
                Pure::Binary(op, ..) => op.apply(a.get(row), b.get(row)),
                Pure::Select(..) => if a.get(row) != 0.0 { b } else { c }.get(row),
                Pure::Native(function, ..) => (function.call)(a.get(row), b.get(row)),
            };
        }
    }
}
