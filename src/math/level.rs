//! The vector instruction sets, chosen at run time.

/// An instruction set that this processor has. Only detection makes one, so holding it proves that.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Level(Instructions);

/// The instruction sets that the library has code for.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Instructions {
    /// What every processor of the target has: SSE2 on x86-64, NEON on aarch64.
    Baseline,
    /// AVX2 and FMA.
    #[cfg(target_arch = "x86_64")]
    Avx2,
    /// AVX-512 F, DQ and VL, with AVX2 and FMA.
    #[cfg(target_arch = "x86_64")]
    Avx512,
}

impl Level {
    /// Every level of this processor, from the narrowest to the widest.
    pub fn available() -> impl Iterator<Item = Level> {
        #[cfg(target_arch = "x86_64")]
        let wider = {
            use std::arch::is_x86_feature_detected as has;
            let avx2 = has!("avx2") && has!("fma");
            let avx512 = avx2 && has!("avx512f") && has!("avx512dq") && has!("avx512vl");
            [avx2.then_some(Instructions::Avx2), avx512.then_some(Instructions::Avx512)]
        };
        #[cfg(not(target_arch = "x86_64"))]
        let wider: [Option<Instructions>; 0] = [];
        std::iter::once(Instructions::Baseline).chain(wider.into_iter().flatten()).map(Level)
    }

    /// The widest level of this processor.
    pub fn best() -> Level {
        Level::available().last().unwrap_or(Level(Instructions::Baseline))
    }

    /// The instructions that this level stands for.
    pub fn instructions(self) -> Instructions {
        self.0
    }
}
