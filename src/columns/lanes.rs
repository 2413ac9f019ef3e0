//! Loops over whole chunks of rows, which the compiler puts on the widest vectors that it is allowed.
//!
//! A chunk is read before its result is written, so a result may go where an operand is.

/// As many doubles as the widest vector holds.
pub(super) const LANES: usize = 8;

pub(super) type Chunk = [f64; LANES];

/// The numbers of a block's rows. Every function needs as many chunks as it is told to be there.
#[derive(Clone, Copy)]
pub(super) struct Lanes {
    pub start: *const Chunk,
    /// 0 if every row has the same number, and there is only one chunk; otherwise 1.
    pub advance: usize,
}

impl Lanes {
    #[inline(always)]
    pub unsafe fn chunk(self, index: usize) -> Chunk {
        // SAFETY: the contract of `Lanes`.
        unsafe { *self.start.add(index * self.advance) }
    }

    /// Writes `chunks` chunks of results to `to`.
    #[inline(always)]
    pub unsafe fn map<const N: usize>(
        operands: [Lanes; N],
        chunks: usize,
        to: *mut Chunk,
        compute: impl Fn([f64; N]) -> f64,
    ) {
        for index in 0..chunks {
            let mut loaded = [[0.0; LANES]; N];
            for (loaded, operand) in loaded.iter_mut().zip(operands) {
                // SAFETY: the contract of `Lanes`.
                *loaded = unsafe { operand.chunk(index) };
            }
            let mut results = [0.0; LANES];
            for (lane, result) in results.iter_mut().enumerate() {
                let mut row = [0.0; N];
                for (number, loaded) in row.iter_mut().zip(&loaded) {
                    *number = loaded[lane];
                }
                *result = compute(row);
            }
            // SAFETY: the contract of `Lanes`.
            unsafe { *to.add(index) = results };
        }
    }

    /// Whether any of these flags is 1.
    #[inline(always)]
    pub unsafe fn any(self, chunks: usize) -> bool {
        let mut seen = [0; LANES];
        for index in 0..chunks {
            // SAFETY: the contract of `Lanes`.
            for (seen, flag) in seen.iter_mut().zip(unsafe { self.chunk(index) }) {
                *seen |= flag.to_bits();
            }
        }
        seen != [0; LANES]
    }
}
