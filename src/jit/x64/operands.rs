//! Where a double is, and moving it.

use dynasmrt::{DynamicLabel, DynasmApi, DynasmLabelApi};

use super::{Emitter, RBX, RSP, SCRATCH};
use crate::ir::code::{Operand, Register};
use crate::jit::allocate::Home;

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Place {
    Register(u8),
    /// A general register, and bytes from where it points.
    Memory(u8, i32),
    Constant(DynamicLabel),
}

impl Place {
    pub fn slot(base: u8, slot: u32) -> Place {
        Place::Memory(base, 8 * slot as i32)
    }
}

/// `with_place!(emitter, place; vaddsd Rx(a), Rx(b), @)` emits an instruction with `place` for the `@`, and
/// perhaps an immediate after it.
macro_rules! with_place {
    ($emitter:expr, $place:expr; $name:ident $($bank:ident $first:tt,)* @ $(, $immediate:expr)?) => {
        match $place {
            Place::Register(register) => asm!($emitter; $name $($bank $first,)* Rx(register) $(, $immediate)?),
            Place::Memory(base, offset) => asm!($emitter; $name $($bank $first,)* QWORD [Rq(base) + offset] $(, $immediate)?),
            Place::Constant(label) => asm!($emitter; $name $($bank $first,)* QWORD [=>label] $(, $immediate)?),
        }
    };
}
pub(super) use with_place;

impl Emitter<'_> {
    pub(super) fn home(&self, register: Register) -> Place {
        match self.layout.allocation.home(register) {
            Home::Register(register) => Place::Register(register),
            Home::Slot(slot) if self.has_run() => Place::slot(RBX, self.layout.first_slot + slot),
            Home::Slot(slot) => Place::slot(RSP, slot),
        }
    }

    pub(super) fn constant_label(&mut self, bits: u64) -> DynamicLabel {
        *self.constants.entry(bits).or_insert_with(|| self.code.new_dynamic_label())
    }

    pub(super) fn constant(&mut self, number: f64) -> Place {
        Place::Constant(self.constant_label(number.to_bits()))
    }

    pub(super) fn place(&mut self, operand: Operand) -> Place {
        match operand {
            Operand::Register(register) => self.home(register),
            Operand::Constant(index) => self.constant(self.routine.numbers[index as usize]),
        }
    }

    /// The register that holds the number, which is `spare` if it had to be loaded.
    pub(super) fn in_register(&mut self, place: Place, spare: u8) -> u8 {
        match place {
            Place::Register(register) => return register,
            Place::Memory(base, offset) => asm!(self; vmovsd Rx(spare), QWORD [Rq(base) + offset]),
            Place::Constant(label) => asm!(self; vmovsd Rx(spare), QWORD [=>label]),
        }
        spare
    }

    pub(super) fn load(&mut self, operand: Operand, spare: u8) -> u8 {
        let place = self.place(operand);
        self.in_register(place, spare)
    }

    /// Changes the scratch register only to move from memory to memory.
    pub(super) fn copy(&mut self, to: Place, from: Place) {
        match (to, from) {
            _ if to == from => {}
            (Place::Register(to), Place::Register(from)) => asm!(self; vmovapd Rx(to), Rx(from)),
            (Place::Register(to), _) => drop(self.in_register(from, to)),
            (Place::Memory(base, offset), _) => {
                let from = self.in_register(from, SCRATCH);
                asm!(self; vmovsd QWORD [Rq(base) + offset], Rx(from));
            }
            (Place::Constant(_), _) => {}
        }
    }

    /// Has `compute` leave a result in the register that it is given, and puts that in `to`. The register may hold
    /// an operand, so it may be written only once they are all read.
    pub(super) fn compute_into(&mut self, to: Place, compute: impl FnOnce(&mut Self, u8)) {
        let register = if let Place::Register(register) = to { register } else { SCRATCH };
        compute(self, register);
        self.copy(to, Place::Register(register));
    }
}
