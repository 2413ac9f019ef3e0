//! Seeded arguments, in families that each aim at one way to go wrong.

use std::f64::consts::{E, FRAC_PI_2, LN_2, LN_10, PI};

use super::super::lanes::two_to;
use super::super::tables::LOG_START;
use super::{Function, Other, Subject};

/// The number of families that each function has.
pub const FAMILIES: u64 = 12;

/// Special values, and the places where a path or a kind of result begins. Each comes with its neighbours
/// and their negations.
pub fn edges() -> Vec<f64> {
    let small = [
        0.0,
        f64::MIN_POSITIVE,
        two_to(-960),
        two_to(-400),
        two_to(-54),
        two_to(-53),
        two_to(-26),
        0.5,
        1.0,
        1.5,
    ];
    let medium = [FRAC_PI_2, 2.0, 3.0, PI, 10.0, 708.0, 709.782712893384, 745.1332191019411, 1024.0, 1075.0];
    let large =
        [4095.0, 4096.0, two_to(30), two_to(51), two_to(52), two_to(53), two_to(400), f64::MAX, f64::NAN];
    let centres = small.into_iter().chain(medium).chain(large);
    centres.flat_map(|x| [x.next_down(), x, x.next_up()]).flat_map(|x| [x, -x]).collect()
}

/// A SplitMix64 generator.
pub struct Random(pub u64);

impl Random {
    pub fn bits(&mut self) -> u64 {
        self.0 = self.0.wrapping_add(0x9e37_79b9_7f4a_7c15);
        let z = (self.0 ^ (self.0 >> 30)).wrapping_mul(0xbf58_476d_1ce4_e5b9);
        let z = (z ^ (z >> 27)).wrapping_mul(0x94d0_49bb_1331_11eb);
        z ^ (z >> 31)
    }

    pub fn uniform(&mut self, low: f64, high: f64) -> f64 {
        low + (high - low) * (self.bits() as f64 * two_to(-64))
    }

    fn integer(&mut self, low: i64, high: i64) -> f64 {
        (low + (self.bits() % (high - low + 1) as u64) as i64) as f64
    }

    /// A positive number whose exponent is uniform from `low` to `high`.
    fn spread(&mut self, low: i64, high: i64) -> f64 {
        self.uniform(1.0, 2.0) * two_to(self.integer(low, high) as i32)
    }

    fn sign(&mut self) -> f64 {
        self.integer(0, 1) * 2.0 - 1.0
    }

    fn any(&mut self) -> f64 {
        f64::from_bits(self.bits())
    }

    fn subnormal(&mut self) -> f64 {
        f64::from_bits(self.bits() >> (11 + self.bits() % 53))
    }

    /// `x` moved by up to 2^40 ulps, and often by very few.
    fn near(&mut self, x: f64) -> f64 {
        let ulps = self.bits() as i64 >> (23 + self.bits() % 41);
        f64::from_bits(x.to_bits().wrapping_add_signed(ulps))
    }

    /// Arguments for `subject` from one of its families.
    pub fn arguments(&mut self, subject: Subject, family: u64) -> (f64, f64) {
        match subject {
            Subject::Pow => self.pow_arguments(family),
            Subject::Unary(Function::Exp) => (self.exponent(family) * self.sign(), 0.0),
            Subject::Unary(Function::Log) => (self.log_argument(family), 0.0),
            Subject::Unary(_) => (self.angle(family) * self.sign(), 0.0),
            Subject::Other(other) => self.other_arguments(other, family),
        }
    }

    fn other_arguments(&mut self, other: Other, family: u64) -> (f64, f64) {
        let x = match other {
            // Whole exponents give exact results, and some midpoints.
            Other::Exp2 | Other::Exp10 | Other::PowerOfE if family == 8 => self.spread(0, 10).floor(),
            Other::Exp2 => self.exponent(family) / LN_2,
            Other::Exp10 => self.exponent(family) / LN_10,
            Other::PowerOfE => self.exponent(family),
            Other::Tanh => self.exponent(family) / 2.0,
            Other::Log10 if family == 8 => {
                let power = pxfm::f_exp10(self.integer(-300, 300));
                return (self.near(power), 0.0);
            }
            Other::Log2 | Other::Log10 => return (self.log_argument(family), 0.0),
            Other::Asin | Other::Acos => {
                let (opposite, adjacent) = self.point(family);
                opposite / pxfm::f_hypot(opposite, adjacent)
            }
            Other::Atan => {
                let (opposite, adjacent) = self.point(family);
                opposite / adjacent
            }
            Other::Atan2 | Other::Hypot => return self.point(family),
        };
        (x * self.sign(), 0.0)
    }

    /// A point in any octant, whose slope the family chooses.
    fn point(&mut self, family: u64) -> (f64, f64) {
        let (row, length) = (self.integer(0, 128) / 128.0, self.spread(-3, 3));
        let (near, far) = match family {
            0 => (self.any(), self.any()),
            1 => (self.subnormal(), self.spread(-1022, 0)),
            2 => (self.spread(-420, 420), self.spread(-420, 420)),
            3 => (self.spread(-60, 0) * length, length),
            4 => (self.near(row) * length, length),
            5 => (self.near(row + 1.0 / 256.0) * length, length),
            // Half a row from 0 is where the bound is tightest.
            6 => (self.uniform(0.9, 1.1) / 256.0 * length, length),
            7 => (self.near(length), length),
            8 => (self.integer(0, 100), self.integer(0, 100)),
            // The sides of a right triangle whose third, of about 54 bits, is a double or a midpoint.
            9 => {
                let (m, n) = (self.integer(80_000_000, 94_000_000), self.integer(30_000_000, 50_000_000));
                (m * m - n * n, 2.0 * m * n)
            }
            _ => (self.uniform(0.0, 20.0), self.uniform(0.0, 20.0)),
        };
        let (y, x) = if self.sign() > 0.0 { (near, far) } else { (far, near) };
        (y * self.sign(), x * self.sign())
    }

    fn angle(&mut self, family: u64) -> f64 {
        let step = PI / 128.0;
        let zero = self.spread(0, 29).floor() * FRAC_PI_2;
        let row = self.integer(0, 1000) * step;
        match family {
            0 => self.any(),
            1 => self.subnormal(),
            2 => self.spread(-1022, -20),
            3 => self.spread(-30, 0),
            4 => self.spread(0, 33),
            5 => self.near(zero),
            6 => self.near(row),
            7 => self.near(row + step / 2.0),
            // Half a step from a zero is where the bounds are tightest.
            8 => zero + self.uniform(0.49, 0.55) * step * self.sign(),
            9 => self.uniform(0.0, 2.0 * step),
            10 => self.integer(0, 7200) * (PI / 180.0),
            _ => self.uniform(0.0, 20.0),
        }
    }

    fn exponent(&mut self, family: u64) -> f64 {
        let step = LN_2 / 256.0;
        let k = self.spread(0, 17).floor() - 1.0;
        match family {
            0 => self.any(),
            1 => self.subnormal(),
            2 => self.spread(-1022, -50),
            3 => self.spread(-60, 0),
            4 => self.uniform(0.0, 750.0),
            5 => self.uniform(705.0, 746.0),
            6 => self.near(k * step),
            7 => self.near((k + 0.5) * step),
            8 => self.integer(0, 1080) * LN_2,
            // 1 + x is a midpoint, and only x^2/2 decides.
            9 => (2.0 * k + 1.0) * two_to(-53) / self.integer(1, 2),
            10 => self.integer(0, 75000) / 100.0,
            _ => self.uniform(0.0, 20.0),
        }
    }

    fn log_argument(&mut self, family: u64) -> f64 {
        let boundary = f64::from_bits(LOG_START + ((self.bits() % 257) << 44));
        let power = two_to(self.integer(-1022, 1023) as i32);
        match family {
            0 => self.any(),
            1 => self.subnormal(),
            2 => self.spread(-1022, 1023),
            3 => self.near(1.0),
            4 => 1.0 + self.spread(-53, -2) * self.sign(),
            5 => self.uniform(0.99, 1.01),
            6 => self.near(boundary),
            7 => self.near(boundary * power),
            8 => self.near(power),
            9 => self.integer(0, 1_000_000),
            10 => self.uniform(0.5, 2.0),
            _ => self.uniform(0.0, 20.0),
        }
    }

    fn pow_arguments(&mut self, family: u64) -> (f64, f64) {
        let any_family = self.bits() % FAMILIES;
        let base = self.log_argument(any_family);
        match family {
            0 => (self.any(), self.any()),
            1 => (base, self.spread(-70, 13) * self.sign()),
            2 => (base, self.uniform(-750.0, 750.0) / pxfm::f_log(base)),
            3 => (base, self.uniform(705.0, 746.0) * self.sign() / pxfm::f_log(base)),
            4 => (self.uniform(0.84, 1.19), self.uniform(-4200.0, 4200.0)),
            5 => (self.uniform(-20.0, 20.0), self.integer(-40, 40)),
            6 => (self.integer(-20, 20) / 2.0, self.integer(-120, 120) / 4.0),
            7 => self.exact_or_midpoint(),
            8 => (two_to(self.integer(-40, 40) as i32) * self.sign(), self.integer(-4400, 4400) / 4.0),
            9 => ([2.0, E, 10.0][self.bits() as usize % 3], self.uniform(-40.0, 40.0)),
            10 => (base * self.sign(), [0.0, 1.0, -1.0, 2.0, 0.5, 1.0 / 3.0, 2.01][self.bits() as usize % 7]),
            _ => (self.uniform(0.0, 20.0), self.uniform(-20.0, 20.0)),
        }
    }

    /// Arguments whose power is root^n, scaled. That has about 54 bits, so it is often a double or a midpoint.
    fn exact_or_midpoint(&mut self) -> (f64, f64) {
        let n = self.integer(2, 12);
        let root = (pxfm::f_exp2(self.uniform(51.0, 55.0) / n) as u64 | 1) as f64;
        let root = root * two_to(self.integer(-120, 60) as i32);
        match self.bits() % 3 {
            0 => (root * self.sign(), n),
            1 => (root * root, n / 2.0),
            _ => ((root * root) * (root * root), n / 4.0),
        }
    }
}
