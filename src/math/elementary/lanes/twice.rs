//! Two vectors in step. The algorithms are long chains, and one chain alone leaves the processor idle.

use std::ops::{Add, BitAnd, BitOr, Div, Mul, Sub};

use super::{Lanes, Table, Vector};

/// The lanes of two vectors or masks, the first one's first.
#[derive(Clone, Copy)]
pub struct Twice<V>(V, V);

macro_rules! operators_on_both {
    ($($operator:ident $method:ident),*) => {$(
        impl<V: $operator<Output = V>> $operator for Twice<V> {
            type Output = Self;
            #[inline(always)]
            fn $method(self, other: Self) -> Self {
                Twice(self.0.$method(other.0), self.1.$method(other.1))
            }
        }
    )*};
}

operators_on_both!(Add add, Sub sub, Mul mul, Div div, BitAnd bitand, BitOr bitor);

macro_rules! methods_on_both {
    ($(fn $name:ident($($argument:ident: $type:ty),*) -> $result:ty;)*) => {$(
        #[inline(always)]
        fn $name(self, $($argument: $type),*) -> $result {
            Twice(self.0.$name($($argument.0),*), self.1.$name($($argument.1),*))
        }
    )*};
}

impl<V: Vector> Lanes for Twice<V> {
    type Mask = Twice<V::Mask>;

    methods_on_both! {
        fn fma(factor: Self, term: Self) -> Self;
        fn sqrt() -> Self;
        fn and_bits(other: Self) -> Self;
        fn xor_bits(other: Self) -> Self;
        fn add_bits(other: Self) -> Self;
        fn equals(other: Self) -> Self::Mask;
        fn below(other: Self) -> Self::Mask;
        fn or_zero(mask: Self::Mask) -> Self;
    }

    #[inline(always)]
    fn splat(x: f64) -> Self {
        Twice(V::splat(x), V::splat(x))
    }
    #[inline(always)]
    fn shift_left(self, count: u32) -> Self {
        Twice(self.0.shift_left(count), self.1.shift_left(count))
    }
    #[inline(always)]
    fn shift_right(self, count: u32) -> Self {
        Twice(self.0.shift_right(count), self.1.shift_right(count))
    }
    #[inline(always)]
    fn failures(mask: Self::Mask) -> u32 {
        V::failures(mask.0) | V::failures(mask.1) << V::WIDTH
    }
    #[inline(always)]
    fn pair(self, table: &Table<2>) -> [Self; 2] {
        let (a, b) = (self.0.pair(table), self.1.pair(table));
        [Twice(a[0], b[0]), Twice(a[1], b[1])]
    }
    #[inline(always)]
    fn quad(self, table: &Table<4>) -> [Self; 4] {
        let (a, b) = (self.0.quad(table), self.1.quad(table));
        [Twice(a[0], b[0]), Twice(a[1], b[1]), Twice(a[2], b[2]), Twice(a[3], b[3])]
    }
}

impl<V: Vector> Vector for Twice<V> {
    const WIDTH: usize = 2 * V::WIDTH;

    #[inline(always)]
    fn load(from: &[f64]) -> Self {
        Twice(V::load(from), V::load(&from[V::WIDTH..]))
    }
    #[inline(always)]
    fn store(self, to: &mut [f64]) {
        self.0.store(to);
        self.1.store(&mut to[V::WIDTH..]);
    }
}
