//! Folds constants, and applies the identities that hold for every double, signed zeros and infinities included.

use super::builder::Builder;
use crate::ir::code::Pure;
use crate::ir::{Native, Num, Ty, natives};
use crate::math::ops::{Binary, Compare, Unary};

fn is_exactly(number: Num, constant: f64) -> bool {
    number.constant().is_some_and(|value| value.to_bits() == constant.to_bits())
}

/// The reciprocal of a power of two, if multiplying by it is the same as dividing.
fn exact_reciprocal(divisor: f64) -> Option<f64> {
    (divisor.is_normal() && divisor.to_bits() << 12 == 0 && divisor.recip().is_normal())
        .then(|| divisor.recip())
}

impl Builder {
    fn known(&self, number: Num) -> Option<f64> {
        number.constant().filter(|_| self.optimise)
    }

    /// What `number` is the negation of.
    fn negated(&self, number: Num) -> Option<Num> {
        match self.computation(number)? {
            Pure::Unary(Unary::Neg, x) => Some(self.number(x, Ty::Float)),
            _ => None,
        }
    }

    fn is_whole(&self, number: Num) -> bool {
        use Unary::{Ceil, Floor, Round, Trunc};
        self.is_flag(number)
            || matches!(
                self.computation(number),
                Some(Pure::Unary(Floor | Ceil | Trunc | Round, _) | Pure::Binary(Binary::Bits(_), ..))
            )
    }

    /// Whether the narrowing `op` would leave `number` as it is.
    fn is_rounded(&self, number: Num, op: Unary) -> bool {
        use Unary::{FloorFixed, TruncFixed, WrapI32};
        match (op, self.computation(number)) {
            (FloorFixed | TruncFixed, Some(Pure::Unary(FloorFixed | TruncFixed, _))) => true,
            (WrapI32, Some(Pure::Binary(Binary::MulI32, ..))) => true,
            (_, Some(Pure::Unary(earlier, _))) => earlier == op,
            (_, computed) => computed.is_some() && self.is_flag(number),
        }
    }

    pub fn unary(&mut self, op: Unary, x: Num) -> Num {
        if let Some(x) = self.known(x) {
            return op.apply(x).into();
        }
        match (op, self.negated(x)) {
            (Unary::Neg, Some(inner)) => inner,
            (Unary::RoundF32 | Unary::WrapI32 | Unary::FloorFixed | Unary::TruncFixed, _)
                if self.is_rounded(x, op) =>
            {
                x.typed(Ty::Float)
            }
            (Unary::Abs, Some(inner)) => self.unary(op, inner),
            (Unary::Floor | Unary::Ceil | Unary::Trunc | Unary::Round, _)
                if self.optimise && self.is_whole(x) =>
            {
                x.typed(Ty::Float)
            }
            _ => {
                let x = self.operand(x);
                self.compute(Pure::Unary(op, x), false)
            }
        }
    }

    pub fn binary(&mut self, op: Binary, a: Num, b: Num) -> Num {
        if let (Some(a), Some(b)) = (self.known(a), self.known(b)) {
            return op.apply(a, b).into();
        }
        // One order for operands that commute, constants last, lets `a * b` be found again as `b * a`.
        let rank = |number: Num| number.register().unwrap_or(u32::MAX);
        let (a, b) = if self.optimise && op.commutes() && rank(a) > rank(b) { (b, a) } else { (a, b) };
        if self.optimise
            && let Some(simpler) = self.identity(op, a, b)
        {
            return simpler.typed(Ty::Float);
        }
        let value = Pure::Binary(op, self.operand(a), self.operand(b));
        self.compute(value, matches!(op, Binary::Compare(_) | Binary::Both | Binary::Either))
    }

    fn identity(&mut self, op: Binary, a: Num, b: Num) -> Option<Num> {
        use Binary::{Add, Both, Div, Either, Mul, Pow, Power, Sub};
        if let (Binary::Compare(Compare::Le), Some(Pure::Unary(Unary::Abs, x))) = (op, self.computation(a)) {
            return Some(self.binary(Binary::Compare(Compare::Within), self.number(x, Ty::Float), b));
        }
        Some(match (op, self.negated(a), self.negated(b), b.constant()) {
            (Mul | Div | Pow | Power | Both, _, _, Some(1.0)) => a,
            (Add, ..) if is_exactly(b, -0.0) => a,
            (Sub | Either, ..) if is_exactly(b, 0.0) => a,
            (Add, ..) if is_exactly(b, 0.0) && self.is_flag(a) => a,
            (Both, _, _, Some(0.0)) | (Either, _, _, Some(1.0)) => b,
            (Binary::Compare(Compare::Ne), _, _, Some(0.0)) if self.is_flag(a) => a,
            (Add, _, Some(b), _) => self.binary(Sub, a, b),
            (Add, Some(a), ..) => self.binary(Sub, b, a),
            (Sub, _, Some(b), _) => self.binary(Add, a, b),
            (Mul | Div, Some(a), Some(b), _) => self.binary(op, a, b),
            (Mul | Div, Some(a), _, Some(b)) => self.binary(op, a, (-b).into()),
            (Div, _, _, Some(b)) => self.binary(Mul, a, exact_reciprocal(b)?.into()),
            // These are correctly rounded too, so they give the bits of `pow`. Small powers of 2 and 10 are exact.
            (Pow | Power, ..) if is_exactly(a, 2.0) => self.native(&natives::exp2, b, b),
            (Pow | Power, ..) if is_exactly(a, 10.0) => self.native(&natives::exp10, b, b),
            (Power, ..) if is_exactly(a, std::f64::consts::E) => self.native(&natives::power_of_e, b, b),
            (Pow | Power, _, _, Some(2.0)) => self.binary(Mul, a, a),
            (Pow | Power, _, _, Some(-1.0)) => self.binary(Div, 1.0.into(), a),
            (Pow | Power, _, _, Some(0.5)) => {
                let root = self.unary(Unary::Sqrt, a);
                let root = self.binary(Add, root, 0.0.into());
                let is_lowest = self.binary(Binary::Compare(Compare::Eq), a, f64::NEG_INFINITY.into());
                self.select(is_lowest, f64::INFINITY.into(), root)
            }
            _ => return None,
        })
    }

    pub fn select(&mut self, test: Num, yes: Num, no: Num) -> Num {
        if let Some(test) = self.known(test) {
            return if test != 0.0 { yes } else { no };
        }
        if self.optimise && self.is_flag(test) && is_exactly(yes, 1.0) && is_exactly(no, 0.0) {
            return test.typed(yes.ty);
        }
        if let Some(Pure::Binary(Binary::Compare(Compare::Eq), opposite, zero)) = self.computation(test)
            && self.number(zero, Ty::Float).constant() == Some(0.0)
            && self.is_flag(self.number(opposite, Ty::Float))
        {
            let value = Pure::Select(opposite, self.operand(no), self.operand(yes));
            return self.compute(value, self.is_flag(yes) && self.is_flag(no)).typed(yes.ty);
        }
        let value = Pure::Select(self.operand(test), self.operand(yes), self.operand(no));
        let is_flag = self.is_flag(yes) && self.is_flag(no);
        self.compute(value, is_flag).typed(yes.ty)
    }

    pub fn native(&mut self, function: &'static Native, a: Num, b: Num) -> Num {
        if let (Some(a), Some(b)) = (self.known(a), self.known(b)) {
            return (function.call)(a, b).into();
        }
        let value = Pure::Native(function, self.operand(a), self.operand(b));
        self.compute(value, false)
    }
}
