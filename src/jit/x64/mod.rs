//! The x86-64 assembler, for the System V convention: routines, frames and the way in and out.
//!
//! `rax`, `rcx` and the last two `xmm` registers are scratch. Code with a run keeps it in `r12` and the frame in
//! `rbx`. A routine moves its return address into its frame, so the machine's stack does not grow with recursion,
//! and a failure leaves from any depth at once.
// `dynasm!` converts every register's number, whatever its type.
#![allow(clippy::useless_conversion)]

/// Adds instructions to the emitter's code.
macro_rules! asm {
    ($emitter:expr $(; $($code:tt)*)?) => {
        dynasmrt::dynasm!($emitter.code; .arch x64 $(; $($code)*)?)
    };
}

mod arithmetic;
mod effects;
mod operands;

use std::mem::offset_of;

use dynasmrt::x64::X64Relocation;
use dynasmrt::{DynamicLabel, DynasmApi, DynasmLabelApi, VecAssembler};
use foldhash::fast::RandomState;
use indexmap::IndexMap;

use super::allocate::Allocation;
use crate::ir::code::{Code, Inst, Links, Routine, Tables};
use crate::math::Level;
use crate::runtime::{Convention, HEADER_SLOTS, Run};
use effects::SlowWay;
use operands::Place;

const SCRATCH: u8 = 15;
const SECOND_SCRATCH: u8 = 14;

const RBX: u8 = 3;
const RDX: u8 = 2;
const RSP: u8 = 4;
const RDI: u8 = 7;

/// Beyond this a leaf's frame could skip the stack's guard page.
const MAX_LEAF_FRAME_BYTES: i32 = 4000;

pub(super) struct Assembled {
    pub bytes: Vec<u8>,
    pub bare_entry: Option<usize>,
    /// Of the top level.
    pub frame_slots: u32,
}

/// How the routine that is being assembled is entered and left.
#[derive(Clone, Copy)]
enum Role {
    Main(Convention),
    Bare,
    Called,
}

/// A routine's registers, and its frame when it has a run: the header, its arguments, its slots, and the arguments
/// of a host function.
struct Layout {
    allocation: Allocation,
    first_slot: u32,
    frame_slots: u32,
    entry: DynamicLabel,
}

struct Emitter<'a> {
    code: VecAssembler<X64Relocation>,
    tables: &'a Tables,
    links: &'a Links,
    level: Level,
    layouts: &'a [Layout],
    /// The numbers that go after the code, by their bits.
    constants: IndexMap<u64, DynamicLabel, RandomState>,
    /// Where a run's code leaves, with its status in `eax`.
    exit: DynamicLabel,
    /// What calls a helper and keeps the registers, if anything has needed it.
    helper_gate: Option<DynamicLabel>,
    // The rest is of the routine that is being assembled.
    routine: &'a Routine,
    layout: &'a Layout,
    role: Role,
    labels: Vec<DynamicLabel>,
    slow_ways: Vec<SlowWay>,
}

pub(super) fn assemble(
    code: &Code,
    tables: &Tables,
    links: &Links,
    convention: Convention,
    level: Level,
    with_bare: bool,
) -> Option<Assembled> {
    let mut assembler = VecAssembler::new(0);
    let layout = |(index, routine): (usize, &Routine)| {
        let allocation = Allocation::new(routine, SECOND_SCRATCH);
        let host_arguments = routine
            .insts
            .iter()
            .map(|inst| if let Inst::Host(call) = inst { call.arguments.len() as u32 } else { 0 });
        let first_slot = HEADER_SLOTS + if index == 0 { 0 } else { routine.param_count };
        let frame_slots = first_slot + allocation.slot_count() + host_arguments.max().unwrap_or(0);
        Layout { allocation, first_slot, frame_slots, entry: assembler.new_dynamic_label() }
    };
    let layouts: Vec<Layout> = code.routines.iter().enumerate().map(layout).collect();
    let mut emitter = Emitter {
        exit: assembler.new_dynamic_label(),
        code: assembler,
        tables,
        links,
        level,
        layouts: &layouts,
        constants: IndexMap::default(),
        helper_gate: None,
        routine: &code.routines[0],
        layout: &layouts[0],
        role: Role::Main(convention),
        labels: Vec::new(),
        slow_ways: Vec::new(),
    };
    emitter.routine()?;
    let bare_entry = with_bare.then(|| {
        asm!(emitter; .align 32);
        emitter.code.offset().0
    });
    if with_bare {
        emitter.role = Role::Bare;
        emitter.routine()?;
    }
    for (routine, layout) in code.routines.iter().zip(&layouts).skip(1) {
        (emitter.routine, emitter.layout, emitter.role) = (routine, layout, Role::Called);
        emitter.routine()?;
    }
    Some(Assembled { bytes: emitter.finish()?, bare_entry, frame_slots: layouts[0].frame_slots })
}

impl Emitter<'_> {
    fn has_run(&self) -> bool {
        matches!(self.role, Role::Main(Convention::Run) | Role::Called)
    }

    /// What a leaf takes of the machine's stack: its slots, then its output's address, aligned for calls.
    fn leaf_frame_bytes(&self) -> i32 {
        let allocation = &self.layout.allocation;
        if allocation.makes_calls || allocation.slot_count() > 0 {
            (8 * allocation.slot_count() as i32 + 8) | 8
        } else {
            0
        }
    }

    fn saved_output(&self) -> i32 {
        8 * self.layout.allocation.slot_count() as i32
    }

    fn routine(&mut self) -> Option<()> {
        self.labels = (0..self.routine.label_count).map(|_| self.code.new_dynamic_label()).collect();
        self.enter()?;
        for inst in &self.routine.insts {
            self.inst(inst)?;
        }
        if let Role::Main(Convention::Run) = self.role {
            asm!(self; =>self.exit; pop rcx; pop r12; pop rbx; ret);
        }
        for slow_way in std::mem::take(&mut self.slow_ways) {
            self.slow_way(slow_way);
        }
        Some(())
    }

    fn enter(&mut self) -> Option<()> {
        match (self.role, self.leaf_frame_bytes()) {
            (Role::Called, _) => asm!(self; .align 16; =>self.layout.entry; pop QWORD [rbx]),
            (Role::Main(Convention::Run), _) => {
                asm!(self; push rbx; push r12; push rax; mov r12, rdi; mov rbx, rsi)
            }
            (_, 0) => {}
            (_, MAX_LEAF_FRAME_BYTES..) => return None,
            (role, bytes) => {
                asm!(self; sub rsp, bytes);
                if self.layout.allocation.makes_calls && !matches!(role, Role::Bare) {
                    asm!(self; mov [rsp + self.saved_output()], rsi);
                }
            }
        }
        Some(())
    }

    fn drop_leaf_frame(&mut self) {
        let bytes = self.leaf_frame_bytes();
        if bytes > 0 {
            asm!(self; add rsp, bytes);
        }
    }

    fn leave(&mut self, result: Place) {
        match self.role {
            Role::Called => {
                self.copy(Place::Register(0), result);
                asm!(self; push QWORD [rbx]; ret);
            }
            Role::Bare => {
                self.copy(Place::Register(0), result);
                self.drop_leaf_frame();
                asm!(self; ret);
            }
            Role::Main(Convention::Run) => {
                let result = self.in_register(result, SCRATCH);
                asm!(self; vmovsd QWORD [r12 + offset_of!(Run, result) as i32], Rx(result); xor eax, eax; pop rcx; pop r12; pop rbx; ret);
            }
            Role::Main(Convention::Leaf { .. }) => {
                let result = self.in_register(result, SCRATCH);
                if self.layout.allocation.makes_calls {
                    asm!(self; mov rsi, [rsp + self.saved_output()]);
                }
                asm!(self; vmovsd QWORD [rsi], Rx(result); xor eax, eax);
                self.drop_leaf_frame();
                asm!(self; ret);
            }
        }
    }

    fn inst(&mut self, inst: &Inst) -> Option<()> {
        match *inst {
            Inst::Nothing => {}
            Inst::Set { to, value } => self.pure(self.home(to), value),
            Inst::Param { to, index } => {
                let (base, first) = match self.role {
                    Role::Main(_) => (RDX, 0),
                    Role::Bare => (RDI, 0),
                    Role::Called => (RBX, HEADER_SLOTS),
                };
                self.copy(self.home(to), Place::slot(base, first + index));
            }
            Inst::Label(label) => asm!(self; =>self.labels[label as usize]),
            Inst::Jump(label) => asm!(self; jmp =>self.labels[label as usize]),
            Inst::Branch { test, to } => self.branch(test, self.labels[to as usize]),
            Inst::Return(value) => {
                let result = self.place(value);
                self.leave(result);
            }
            _ => return self.effect(inst),
        }
        Some(())
    }

    fn finish(mut self) -> Option<Vec<u8>> {
        self.emit_helper_gate();
        if !self.constants.is_empty() {
            asm!(self; .align 8);
            for (bits, label) in std::mem::take(&mut self.constants) {
                asm!(self; =>label; .u64 bits);
            }
            // A bitwise instruction reads sixteen bytes.
            asm!(self; .u64 0);
        }
        self.code.finalize().ok()
    }
}
