//! Gives each register of a routine a machine register or a slot, by linear scan.

use crate::ir::code::{Inst, Pure, Register, Routine};
use crate::ir::lifetimes::{Lifetime, Slots, lifetimes};
use crate::math::ops::Binary;

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Home {
    Register(u8),
    Slot(u32),
}

pub(super) struct Allocation {
    in_register: Vec<Option<u8>>,
    slots: Slots,
    pub makes_calls: bool,
}

/// Whether it calls a function, which keeps none of the machine's registers for doubles.
fn is_call(inst: &Inst) -> bool {
    match inst {
        Inst::Set { value: Pure::Unary(op, _), .. } => op.elementary().is_some(),
        Inst::Set { value: Pure::Binary(Binary::Pow | Binary::Power, ..) | Pure::Native(..), .. } => true,
        Inst::Metered { .. } | Inst::Host(_) | Inst::Call(_) => true,
        _ => false,
    }
}

impl Allocation {
    /// Uses the machine's registers below `available`. A result may share one with an operand that ends there.
    pub fn new(routine: &Routine, available: u8) -> Allocation {
        let lifetimes = lifetimes(routine);
        let calls: Vec<u32> = (0..)
            .zip(&routine.insts)
            .filter(|(_, inst)| is_call(inst))
            .map(|(position, _)| position)
            .collect();
        let outlives_a_call = |lifetime: Lifetime| {
            calls
                .get(calls.partition_point(|&call| call <= lifetime.start))
                .is_some_and(|&call| call < lifetime.end)
        };
        let mut in_register = vec![None; lifetimes.len()];
        let mut holders: Vec<Option<Register>> = vec![None; available.into()];
        for (position, inst) in (0..).zip(&routine.insts) {
            let Some(&register) = inst.destination() else { continue };
            let lifetime = lifetimes[register as usize];
            if lifetime.start != position || outlives_a_call(lifetime) {
                continue;
            }
            let end_of = |holder: Option<Register>| holder.map_or(0, |holder| lifetimes[holder as usize].end);
            let free = holders.iter().position(|&holder| end_of(holder) <= position);
            // With none free, the one that is needed longest goes to memory.
            let taken = free.or_else(|| {
                (0..holders.len())
                    .max_by_key(|&index| end_of(holders[index]))
                    .filter(|&index| end_of(holders[index]) > lifetime.end)
            });
            if let Some(index) = taken {
                if let Some(evicted) = holders[index].replace(register).filter(|_| free.is_none()) {
                    in_register[evicted as usize] = None;
                }
                in_register[register as usize] = Some(index as u8);
            }
        }
        let slots =
            Slots::assign(routine, &lifetimes, true, |register| in_register[register as usize].is_none());
        Allocation { in_register, slots, makes_calls: !calls.is_empty() }
    }

    pub fn home(&self, register: Register) -> Home {
        self.in_register[register as usize]
            .map_or_else(|| Home::Slot(self.slots.of(register)), Home::Register)
    }

    pub fn slot_count(&self) -> u32 {
        self.slots.count
    }
}
