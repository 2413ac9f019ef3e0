//! The operations that the algorithms are written in, on one double or on a vector of them.
//!
//! Everything here is inlined into an entry point that enables the instructions it needs. That is why
//! the algorithms use no closures: a closure would be compiled without those instructions.

use std::ops::{Add, BitAnd, BitOr, Div, Mul, Sub};

/// Implements an operator for a wrapped vector by an intrinsic.
#[cfg(any(target_arch = "x86_64", target_arch = "aarch64"))]
macro_rules! operators {
    ($vector:ident: $($operator:ident $method:ident $intrinsic:ident),*) => {$(
        impl std::ops::$operator for $vector {
            type Output = Self;
            #[inline(always)]
            fn $method(self, other: Self) -> Self {
                // SAFETY: the type is private to a module whose entry point requires these instructions.
                Self(unsafe { $intrinsic(self.0, other.0) })
            }
        }
    )*};
}

/// Defines methods whose bodies are intrinsics that touch no memory.
#[cfg(any(target_arch = "x86_64", target_arch = "aarch64"))]
macro_rules! intrinsics {
    ($(fn $name:ident($($parameters:tt)*) -> $result:ty $body:block)*) => {$(
        #[inline(always)]
        fn $name($($parameters)*) -> $result {
            // SAFETY: the type is private to a module whose entry point requires these instructions.
            unsafe { $body }
        }
    )*};
}

#[cfg(target_arch = "x86_64")]
pub mod avx2;
#[cfg(target_arch = "x86_64")]
pub mod avx512;
#[cfg(target_arch = "aarch64")]
pub mod neon;
pub mod scalar;
#[cfg(any(target_arch = "x86_64", target_arch = "aarch64"))]
mod twice;

/// 256 rows of `N` doubles, none of which crosses a cache line.
#[repr(align(64))]
pub struct Table<const N: usize>(pub [[f64; N]; 256]);

#[cfg(target_arch = "x86_64")]
impl<const N: usize> Table<N> {
    /// The row that the low byte of a lane in memory picks.
    #[inline(always)]
    fn row(&self, lane: &[u8; 8]) -> &[f64; N] {
        // SAFETY: a reference is valid to read. Volatile keeps this a load, which leaves the vector units
        // free; otherwise the compiler extracts each byte with shuffles.
        &self.0[usize::from(unsafe { std::ptr::read_volatile(&lane[0]) })]
    }
}

/// Adding this rounds a number below 2^51 to an integer, which the sum's low bits then hold.
pub const ROUNDER: f64 = (3u64 << 51) as f64;

/// 2 to the power `n`, for a normal result.
pub const fn two_to(n: i32) -> f64 {
    f64::from_bits(((1023 + n) as u64) << 52)
}

/// One double or several, with IEEE arithmetic on each, and integer arithmetic on their encodings.
pub trait Lanes:
    Copy + Add<Output = Self> + Sub<Output = Self> + Mul<Output = Self> + Div<Output = Self>
{
    /// A truth value for each lane.
    type Mask: Copy + BitAnd<Output = Self::Mask> + BitOr<Output = Self::Mask>;

    /// `x` in every lane.
    fn splat(x: f64) -> Self;
    /// `self * factor + term`, rounded once.
    fn fma(self, factor: Self, term: Self) -> Self;
    /// The square root.
    fn sqrt(self) -> Self;
    /// The negation, which folds into a neighbouring `fma`.
    #[inline(always)]
    fn negated(self) -> Self {
        self.xor_bits(Self::splat(-0.0))
    }
    /// The magnitude.
    #[inline(always)]
    fn abs(self) -> Self {
        self.and_bits(Self::splat_bits(u64::MAX >> 1))
    }

    /// The encoding `bits` in every lane.
    #[inline(always)]
    fn splat_bits(bits: u64) -> Self {
        Self::splat(f64::from_bits(bits))
    }
    /// Bitwise and.
    fn and_bits(self, other: Self) -> Self;
    /// Bitwise exclusive or.
    fn xor_bits(self, other: Self) -> Self;
    /// The wrapping sum of the encodings.
    fn add_bits(self, other: Self) -> Self;
    /// The encoding shifted left.
    fn shift_left(self, count: u32) -> Self;
    /// The encoding shifted right, with zeros coming in.
    fn shift_right(self, count: u32) -> Self;

    /// `self == other`; false for NaN.
    fn equals(self, other: Self) -> Self::Mask;
    /// `self < other`; false for NaN.
    fn below(self, other: Self) -> Self::Mask;
    /// Whether the lane is positive, finite and not subnormal.
    #[inline(always)]
    fn is_positive_normal(self) -> Self::Mask {
        Self::splat(f64::MIN_POSITIVE.next_down()).below(self) & self.below(Self::splat(f64::INFINITY))
    }
    /// `self` where `mask` holds, +0 elsewhere.
    fn or_zero(self, mask: Self::Mask) -> Self;
    /// `[b, a]` where `mask` holds, `[a, b]` elsewhere.
    #[inline(always)]
    fn swap_where(mask: Self::Mask, a: Self, b: Self) -> [Self; 2] {
        let difference = a.xor_bits(b).or_zero(mask);
        [a.xor_bits(difference), b.xor_bits(difference)]
    }
    /// A bit for each lane where `mask` is false, from bit 0 up.
    fn failures(mask: Self::Mask) -> u32;

    /// The columns of the row that the encoding's low byte picks.
    fn pair(self, table: &Table<2>) -> [Self; 2];
    /// As [`Lanes::pair`], for wider rows.
    fn quad(self, table: &Table<4>) -> [Self; 4];
}

/// Lanes that move to and from memory.
#[cfg(any(target_arch = "x86_64", target_arch = "aarch64"))]
pub trait Vector: Lanes {
    /// The number of lanes.
    const WIDTH: usize;
    /// The first `WIDTH` elements of `from`.
    fn load(from: &[f64]) -> Self;
    /// Overwrites the first `WIDTH` elements of `to`.
    fn store(self, to: &mut [f64]);
}

/// `coefficients[0] + coefficients[1] * x`.
#[inline(always)]
pub fn linear<L: Lanes>(x: L, coefficients: &[f64]) -> L {
    x.fma(L::splat(coefficients[1]), L::splat(coefficients[0]))
}
