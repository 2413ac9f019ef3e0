//! The primitives of [`crate::math::ops`] as instructions, and tests.

use dynasmrt::{DynamicLabel, DynasmApi, DynasmLabelApi};

use super::operands::{Place, with_place};
use super::{Emitter, SCRATCH, SECOND_SCRATCH};
use crate::ir::code::{Operand, Pure, Test};
use crate::math::Instructions;
use crate::math::elementary::pow_pointer;
use crate::math::ops::{ALMOST_HALF, Binary, Bits, Compare, FIXED_UNIT, Unary, power};

const SIGN_BIT: u64 = 1 << 63;

/// The modes of `vroundsd`, each without the exception for an inexact result.
const TO_EVEN: i8 = 8;
const DOWN: i8 = 9;
const UP: i8 = 10;
const TOWARD_ZERO: i8 = 11;

impl Emitter<'_> {
    pub(super) fn pure(&mut self, to: Place, value: Pure) {
        match value {
            Pure::Copy(a) => {
                let from = self.place(a);
                self.copy(to, from);
            }
            Pure::Unary(op, x) => match op.elementary() {
                Some(function) => self.call(to, function.pointer(self.level) as *const (), &[x]),
                None => self.compute_into(to, |emitter, to| emitter.unary(to, op, x)),
            },
            Pure::Binary(Binary::Pow, a, b) => self.call(to, pow_pointer(self.level) as *const (), &[a, b]),
            Pure::Binary(Binary::Power, a, b) => self.call(to, power as *const (), &[a, b]),
            Pure::Native(function, a, b) => self.call(to, function.call as *const (), &[a, b]),
            Pure::Binary(op, a, b) => self.compute_into(to, |emitter, to| emitter.binary(to, op, a, b)),
            Pure::Select(test, yes, no) => {
                self.compute_into(to, |emitter, to| emitter.select(to, test, yes, no))
            }
        }
    }

    /// Calls a function of one or two doubles. No register is live across it.
    fn call(&mut self, to: Place, function: *const (), arguments: &[Operand]) {
        let first = self.place(arguments[0]);
        let mut second = arguments.get(1).map(|&operand| self.place(operand));
        if second == Some(Place::Register(0)) {
            asm!(self; vmovapd Rx(SCRATCH), xmm0);
            second = Some(Place::Register(SCRATCH));
        }
        self.copy(Place::Register(0), first);
        second.into_iter().for_each(|second| self.copy(Place::Register(1), second));
        asm!(self; mov rax, QWORD function.expose_provenance() as i64; call rax);
        self.copy(to, Place::Register(0));
    }

    fn unary(&mut self, to: u8, op: Unary, x: Operand) {
        let x = self.load(x, SCRATCH);
        match op {
            Unary::Neg => {
                let sign = self.constant_label(SIGN_BIT);
                asm!(self; vxorpd Rx(to), Rx(x), OWORD [=>sign]);
            }
            Unary::Abs => {
                let magnitude = self.constant_label(!SIGN_BIT);
                asm!(self; vandpd Rx(to), Rx(x), OWORD [=>magnitude]);
            }
            Unary::Sqrt => asm!(self; vsqrtsd Rx(to), Rx(x), Rx(x)),
            Unary::Floor => asm!(self; vroundsd Rx(to), Rx(x), Rx(x), DOWN),
            Unary::Ceil => asm!(self; vroundsd Rx(to), Rx(x), Rx(x), UP),
            Unary::Trunc => asm!(self; vroundsd Rx(to), Rx(x), Rx(x), TOWARD_ZERO),
            Unary::RoundEven => asm!(self; vroundsd Rx(to), Rx(x), Rx(x), TO_EVEN),
            Unary::RoundF32 => asm!(self; vcvtsd2ss Rx(to), Rx(x), Rx(x); vcvtss2sd Rx(to), Rx(to), Rx(to)),
            Unary::WrapI32 => {
                asm!(self; vcvttsd2si rax, Rx(x); movsxd rax, eax);
                self.convert_rax(to);
            }
            Unary::FloorFixed | Unary::TruncFixed => {
                let [scale, unit, zero] =
                    [FIXED_UNIT.recip(), FIXED_UNIT, 0.0].map(|number| self.constant_label(number.to_bits()));
                let mode = if op == Unary::FloorFixed { DOWN } else { TOWARD_ZERO };
                asm!(self
                    ; vmulsd Rx(to), Rx(x), QWORD [=>scale]
                    ; vroundsd Rx(to), Rx(to), Rx(to), mode
                );
                if self.level.instructions() == Instructions::Baseline {
                    asm!(self; vmulsd Rx(to), Rx(to), QWORD [=>unit]; vaddsd Rx(to), Rx(to), QWORD [=>zero]);
                } else {
                    // The product is exact, so fusing it changes no bit.
                    asm!(self
                        ; vxorpd Rx(SECOND_SCRATCH), Rx(SECOND_SCRATCH), Rx(SECOND_SCRATCH)
                        ; vfmadd132sd Rx(to), Rx(SECOND_SCRATCH), QWORD [=>unit]
                    );
                }
            }
            Unary::Round => {
                let (sign, half) =
                    (self.constant_label(SIGN_BIT), self.constant_label(ALMOST_HALF.to_bits()));
                asm!(self
                    ; vandpd Rx(SECOND_SCRATCH), Rx(x), OWORD [=>sign]
                    ; vorpd Rx(SECOND_SCRATCH), Rx(SECOND_SCRATCH), OWORD [=>half]
                    ; vaddsd Rx(SCRATCH), Rx(x), Rx(SECOND_SCRATCH)
                    ; vroundsd Rx(to), Rx(SCRATCH), Rx(SCRATCH), TOWARD_ZERO
                );
            }
            Unary::Sin | Unary::Cos | Unary::Tan | Unary::Exp | Unary::Log => unreachable!("it is a call"),
        }
    }

    fn binary(&mut self, to: u8, op: Binary, a: Operand, b: Operand) {
        let is_never_nan =
            matches!(b, Operand::Constant(index) if !self.routine.numbers[index as usize].is_nan());
        let (a, b) = (self.place(a), self.place(b));
        let (a, b) = if op.commutes() && !matches!(a, Place::Register(_)) { (b, a) } else { (a, b) };
        match op {
            Binary::Bits(op) => self.bits(to, op, a, b),
            Binary::MulI32 => {
                self.truncate_both(a, b);
                asm!(self; imul eax, ecx; movsxd rax, eax);
                self.convert_rax(to);
            }
            Binary::Min | Binary::Max => {
                // The instruction gives its last operand if either is NaN, or if they are equal.
                let b = self.in_register(b, SECOND_SCRATCH);
                let picked = if is_never_nan { to } else { SCRATCH };
                if op == Binary::Min {
                    with_place!(self, a; vminsd Rx(picked), Rx(b), @);
                } else {
                    with_place!(self, a; vmaxsd Rx(picked), Rx(b), @);
                }
                if !is_never_nan {
                    asm!(self; vcmpunordsd Rx(SECOND_SCRATCH), Rx(b), Rx(b); vorpd Rx(to), Rx(SCRATCH), Rx(SECOND_SCRATCH));
                }
            }
            Binary::Both | Binary::Either => {
                let (a, b) = (self.in_register(a, SCRATCH), self.in_register(b, SECOND_SCRATCH));
                if op == Binary::Both {
                    asm!(self; vandpd Rx(to), Rx(a), Rx(b))
                } else {
                    asm!(self; vorpd Rx(to), Rx(a), Rx(b))
                }
            }
            Binary::Compare(compare) => {
                self.mask(compare, a, b);
                let one = self.constant_label(1f64.to_bits());
                asm!(self; vandpd Rx(to), Rx(SCRATCH), OWORD [=>one]);
            }
            Binary::Add | Binary::Sub | Binary::Mul | Binary::Div => {
                let a = self.in_register(a, SCRATCH);
                match op {
                    Binary::Add => with_place!(self, b; vaddsd Rx(to), Rx(a), @),
                    Binary::Sub => with_place!(self, b; vsubsd Rx(to), Rx(a), @),
                    Binary::Mul => with_place!(self, b; vmulsd Rx(to), Rx(a), @),
                    _ => with_place!(self, b; vdivsd Rx(to), Rx(a), @),
                }
            }
            Binary::Pow | Binary::Power => unreachable!("it is a call"),
        }
    }

    /// Sets every bit of the scratch register's double if the comparison holds, and none otherwise.
    fn mask(&mut self, compare: Compare, a: Place, b: Place) {
        let a = self.left_side(compare, a);
        // Both are in registers, since an immediate would follow an address that is relative to the instruction's end.
        let (a, b) = (self.in_register(a, SCRATCH), self.in_register(b, SECOND_SCRATCH));
        match compare {
            Compare::Lt => asm!(self; vcmpltsd Rx(SCRATCH), Rx(a), Rx(b)),
            Compare::Le | Compare::Within => asm!(self; vcmplesd Rx(SCRATCH), Rx(a), Rx(b)),
            Compare::Eq => asm!(self; vcmpeqsd Rx(SCRATCH), Rx(a), Rx(b)),
            Compare::Ne => asm!(self; vcmpneqsd Rx(SCRATCH), Rx(a), Rx(b)),
        }
    }

    /// Into `rax` and `rcx`.
    fn truncate_both(&mut self, a: Place, b: Place) {
        let (rax, rcx) = (0u8, 1u8);
        with_place!(self, a; vcvttsd2si Rq(rax), @);
        with_place!(self, b; vcvttsd2si Rq(rcx), @);
    }

    /// The left side of a comparison, which is in the scratch register for [`Compare::Within`].
    fn left_side(&mut self, compare: Compare, a: Place) -> Place {
        if compare != Compare::Within {
            return a;
        }
        let (a, magnitude) = (self.in_register(a, SCRATCH), self.constant_label(!SIGN_BIT));
        asm!(self; vandpd Rx(SCRATCH), Rx(a), OWORD [=>magnitude]);
        Place::Register(SCRATCH)
    }

    fn bits(&mut self, to: u8, op: Bits, a: Place, b: Place) {
        self.truncate_both(a, b);
        match op {
            Bits::And => asm!(self; and rax, rcx),
            Bits::Or => asm!(self; or rax, rcx),
            Bits::Xor => asm!(self; xor rax, rcx),
            Bits::ShiftLeft => asm!(self; shl rax, cl),
            Bits::ShiftRight => asm!(self; sar rax, cl),
        }
        self.convert_rax(to);
    }

    /// Puts the integer in `rax` in a register, as a double.
    pub(super) fn convert_rax(&mut self, to: u8) {
        // Clearing first keeps the conversion from waiting for the register's old value.
        asm!(self; vxorpd Rx(SCRATCH), Rx(SCRATCH), Rx(SCRATCH); vcvtsi2sd Rx(to), Rx(SCRATCH), rax);
    }

    fn select(&mut self, to: u8, test: Operand, yes: Operand, no: Operand) {
        let (test, zero) = (self.place(test), self.constant(0.0));
        self.mask(Compare::Ne, test, zero);
        let (yes, no) = (self.place(yes), self.place(no));
        if matches!(yes, Place::Register(_)) || matches!(no, Place::Register(_)) {
            let (yes, no) = (self.in_register(yes, SECOND_SCRATCH), self.in_register(no, SECOND_SCRATCH));
            asm!(self; vblendvpd Rx(to), Rx(no), Rx(yes), Rx(SCRATCH));
        } else {
            // There is no third scratch register, so the choice is made among the integer ones.
            let (rax, rcx) = (0u8, 1u8);
            self.load_bits(rax, no);
            self.load_bits(rcx, yes);
            asm!(self; vmovq r8, Rx(SCRATCH); test r8, r8; cmovnz rax, rcx; vmovq Rx(to), rax);
        }
    }

    fn load_bits(&mut self, to: u8, from: Place) {
        match from {
            Place::Register(register) => asm!(self; vmovq Rq(to), Rx(register)),
            Place::Memory(base, offset) => asm!(self; mov Rq(to), QWORD [Rq(base) + offset]),
            Place::Constant(label) => asm!(self; mov Rq(to), QWORD [=>label]),
        }
    }

    /// Jumps if the test holds. A comparison with NaN sets the carry, zero and parity flags.
    pub(super) fn branch(&mut self, test: Test, to: DynamicLabel) {
        let (a, b) = (self.place(test.a), self.place(test.b));
        let a = self.left_side(test.compare, a);
        let is_order = !matches!(test.compare, Compare::Eq | Compare::Ne);
        let (first, second) = if is_order { (b, a) } else { (a, b) };
        let first = self.in_register(first, SECOND_SCRATCH);
        with_place!(self, second; vucomisd Rx(first), @);
        match (test.compare, test.expected) {
            (Compare::Lt, true) => asm!(self; ja =>to),
            (Compare::Lt, false) => asm!(self; jbe =>to),
            (Compare::Le | Compare::Within, true) => asm!(self; jae =>to),
            (Compare::Le | Compare::Within, false) => asm!(self; jb =>to),
            (Compare::Eq, false) | (Compare::Ne, true) => asm!(self; jne =>to; jp =>to),
            (Compare::Eq, true) | (Compare::Ne, false) => {
                let unordered = self.code.new_dynamic_label();
                asm!(self; jp BYTE =>unordered; je =>to; =>unordered);
            }
        }
    }
}
