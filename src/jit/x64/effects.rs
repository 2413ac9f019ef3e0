//! The instructions that touch variables or the run, call, or fail. Their slow ways go after the routine.

use std::mem::offset_of;

use dynasmrt::{DynamicLabel, DynasmApi, DynasmLabelApi};

use super::operands::{Place, with_place};
use super::{Emitter, RBX, Role, SCRATCH, SECOND_SCRATCH};
use crate::ir::code::{Access, Call, Inst, Operand, SiteId};
use crate::ir::{HostBody, Shape};
use crate::jit::helpers::{self, Helper, access_detail};
use crate::runtime::{Convention, HEADER_SLOTS, Run};

const RAX: u8 = 0;

const FUEL: i32 = offset_of!(Run, meter.fuel) as i32;
const SIGNAL: i32 = offset_of!(Run, meter.signal) as i32;
const SEEN: i32 = offset_of!(Run, meter.seen) as i32;
const DEPTH_LEFT: i32 = offset_of!(Run, depth_left) as i32;
const BASE: i32 = offset_of!(Run, base) as i32;
const END: i32 = offset_of!(Run, end) as i32;
const FRAME: i32 = offset_of!(Run, frame) as i32;

pub(super) struct SlowWay {
    start: DynamicLabel,
    site: SiteId,
    work: Work,
}

enum Work {
    /// It follows a comparison, whose parity flag tells of a NaN.
    Fail {
        if_nan: Option<DynamicLabel>,
    },
    Helper {
        helper: Helper,
        detail: u64,
        input: Option<Place>,
        then: Then,
        back: DynamicLabel,
    },
}

#[derive(Clone, Copy)]
enum Then {
    Nothing,
    Keep(Place),
    FollowFrame,
}

impl Emitter<'_> {
    /// Nothing for an instruction that only the interpreter runs.
    pub(super) fn effect(&mut self, inst: &Inst) -> Option<()> {
        match *inst {
            Inst::Load { to, access } => {
                let to = self.home(to);
                let back = self.check_shape(access, helpers::load_reshaped, None, Then::Keep(to));
                self.compute_into(to, |emitter, to| emitter.load_variable(to, access));
                back.into_iter().for_each(|back| asm!(self; =>back));
            }
            Inst::Store { value, access } => self.store_variable(value, access),
            Inst::IsSet { to, variable } => {
                let shape = self.links.variables[variable as usize].shape.as_ptr().expose_provenance();
                asm!(self; mov rcx, QWORD shape as i64; xor eax, eax; cmp BYTE [rcx], Shape::Unset as i8; setne al);
                self.compute_into(self.home(to), Emitter::convert_rax);
            }
            Inst::LoadStatic { to, index } => {
                asm!(self; mov rax, [r12 + BASE]);
                self.copy(self.home(to), Place::slot(RAX, index));
            }
            Inst::StoreStatic { value, index } => {
                let value = self.place(value);
                asm!(self; mov rax, [r12 + BASE]);
                self.copy(Place::slot(RAX, index), value);
            }
            Inst::Check { test, site, if_nan } => {
                let if_nan = if_nan.map(|site| self.defer(site, Work::Fail { if_nan: None }));
                let failure = self.defer(site, Work::Fail { if_nan });
                self.branch(test, failure);
            }
            Inst::Fail(site) => self.fail(site),
            Inst::Charge { steps, depth, site } => {
                let (slow, back) =
                    self.defer_helper(site, helpers::settle_charge, depth.into(), None, Then::Nothing);
                asm!(self; sub QWORD [r12 + FUEL], i32::try_from(steps).ok()?; js =>slow);
                if depth > 0 {
                    asm!(self; cmp QWORD [r12 + DEPTH_LEFT], depth as i32; jl =>slow);
                }
                asm!(self; =>back);
            }
            Inst::Metered { to, function, a, b, site } => {
                let (a, b) = (self.place(a), self.place(b));
                self.copy(Place::Register(SECOND_SCRATCH), a);
                self.copy(Place::Register(SCRATCH), b);
                self.call_helper(
                    helpers::metered,
                    std::ptr::from_ref(function).expose_provenance() as u64,
                    site,
                );
                self.copy(self.home(to), Place::Register(SECOND_SCRATCH));
            }
            Inst::Host(ref call) => self.call_host(call)?,
            Inst::Call(ref call) => self.call_routine(call),
            _ => return None,
        }
        Some(())
    }

    fn defer(&mut self, site: SiteId, work: Work) -> DynamicLabel {
        let start = self.code.new_dynamic_label();
        self.slow_ways.push(SlowWay { start, site, work });
        start
    }

    /// Gives the label of the slow way, and the one that it comes back to, for the caller to place.
    fn defer_helper(
        &mut self,
        site: SiteId,
        helper: Helper,
        detail: u64,
        input: Option<Place>,
        then: Then,
    ) -> (DynamicLabel, DynamicLabel) {
        let back = self.code.new_dynamic_label();
        (self.defer(site, Work::Helper { helper, detail, input, then, back }), back)
    }

    pub(super) fn slow_way(&mut self, SlowWay { start, site, work }: SlowWay) {
        asm!(self; =>start);
        if let Work::Fail { if_nan: Some(if_nan) } = work {
            asm!(self; jp =>if_nan);
        }
        let Work::Helper { helper, detail, input, then, back } = work else { return self.fail(site) };
        input.into_iter().for_each(|input| self.copy(Place::Register(SECOND_SCRATCH), input));
        self.call_helper(helper, detail, site);
        match then {
            Then::Nothing => {}
            Then::Keep(to) => self.copy(to, Place::Register(SECOND_SCRATCH)),
            Then::FollowFrame => asm!(self; mov rbx, [r12 + FRAME]),
        }
        asm!(self; jmp =>back);
    }

    fn fail(&mut self, site: SiteId) {
        if let Role::Main(Convention::Leaf { report, data }) = self.role {
            self.drop_leaf_frame();
            asm!(self
                ; mov rdi, QWORD data.expose_provenance() as i64
                ; mov esi, site as i32
                ; mov rax, QWORD (report as *const ()).expose_provenance() as i64
                ; jmp rax
            );
        } else {
            self.call_helper(helpers::fail, 0, site);
        }
    }

    /// Leaves the run if the helper fails. Its two numbers are the scratch registers, and all others are kept.
    fn call_helper(&mut self, helper: Helper, detail: u64, site: SiteId) {
        let gate = *self.helper_gate.get_or_insert_with(|| self.code.new_dynamic_label());
        asm!(self
            ; mov rax, QWORD (helper as *const ()).expose_provenance() as i64
            ; mov rdx, QWORD detail as i64
            ; mov ecx, site as i32
            ; call =>gate
            ; test eax, eax
            ; jnz =>self.exit
        );
    }

    pub(super) fn emit_helper_gate(&mut self) {
        /// Sixteen doubles, and eight bytes that align the stack again.
        const ROOM: i32 = 16 * 8 + 8;
        let Some(gate) = self.helper_gate else { return };
        asm!(self; =>gate; sub rsp, ROOM);
        (0..=SCRATCH)
            .for_each(|register| asm!(self; vmovsd QWORD [rsp + 8 * i32::from(register)], Rx(register)));
        asm!(self; mov rdi, r12; mov rsi, rbx; lea r8, [rsp + 8 * i32::from(SECOND_SCRATCH)]; call rax);
        (0..=SCRATCH)
            .for_each(|register| asm!(self; vmovsd Rx(register), QWORD [rsp + 8 * i32::from(register)]));
        asm!(self; add rsp, ROOM; ret);
    }

    /// Takes the slow way of a checked access unless the shape is the expected one. Gives where that comes back to.
    fn check_shape(
        &mut self,
        access: Access,
        helper: Helper,
        input: Option<Place>,
        then: Then,
    ) -> Option<DynamicLabel> {
        let (slow, back) = self.defer_helper(access.checked?, helper, access_detail(access), input, then);
        let shape = self.links.variables[access.variable as usize].shape.as_ptr().expose_provenance();
        asm!(self; mov rax, QWORD shape as i64; cmp BYTE [rax], access.shape as i8; jne =>slow);
        Some(back)
    }

    /// Puts the variable's address in `rax`.
    fn address(&mut self, access: Access) {
        let field = self.links.variables[access.variable as usize].address.as_ptr().expose_provenance();
        asm!(self; movabs rax, field as i64);
    }

    fn load_variable(&mut self, to: u8, access: Access) {
        self.address(access);
        match access.shape {
            Shape::BoundF32 => asm!(self; vmovss Rx(to), DWORD [rax]; vcvtss2sd Rx(to), Rx(to), Rx(to)),
            Shape::BoundI32 => {
                asm!(self; movsxd rax, DWORD [rax]);
                self.convert_rax(to);
            }
            _ => asm!(self; vmovsd Rx(to), QWORD [rax]),
        }
    }

    fn store_variable(&mut self, value: Operand, access: Access) {
        let value = self.place(value);
        if let (Shape::BoundI32, Some(site)) = (access.shape, access.checked) {
            // Nothing has checked that the number fits.
            self.copy(Place::Register(SECOND_SCRATCH), value);
            return self.call_helper(helpers::store_reshaped, access_detail(access), site);
        }
        let back = self.check_shape(access, helpers::store_reshaped, Some(value), Then::Nothing);
        self.address(access);
        match access.shape {
            Shape::BoundF32 => {
                let value = self.in_register(value, SCRATCH);
                asm!(self; vcvtsd2ss Rx(SCRATCH), Rx(value), Rx(value); vmovss DWORD [rax], Rx(SCRATCH));
            }
            Shape::BoundI32 => {
                let rcx = 1u8;
                with_place!(self, value; vcvttsd2si Rq(rcx), @);
                asm!(self; mov [rax], ecx);
            }
            _ => self.copy(Place::slot(RAX, 0), value),
        }
        back.into_iter().for_each(|back| asm!(self; =>back));
    }

    fn lay_out(&mut self, arguments: &[Operand], first_slot: u32) {
        for (slot, &argument) in (first_slot..).zip(arguments) {
            let argument = self.place(argument);
            self.copy(Place::slot(RBX, slot), argument);
        }
    }

    fn change_depth(&mut self, by: i32) {
        if by != 0 {
            asm!(self; add QWORD [r12 + DEPTH_LEFT], by);
        }
    }

    fn call_host(&mut self, call: &Call) -> Option<()> {
        let HostBody::Numbers { call: function, ref user } = self.tables.hosts[call.callee as usize].1.body
        else {
            return None;
        };
        let first_slot = self.layout.first_slot + self.layout.allocation.slot_count();
        self.lay_out(&call.arguments, first_slot);
        self.change_depth(-(call.depth as i32));
        asm!(self
            ; mov rdi, QWORD user.pointer().expose_provenance() as i64
            ; lea rsi, [rbx + 8 * first_slot as i32]
            ; mov edx, call.arguments.len() as i32
            ; mov rax, QWORD (function as *const ()).expose_provenance() as i64
            ; call rax
        );
        self.change_depth(call.depth as i32);
        let (slow, back) =
            self.defer_helper(call.site, helpers::after_host, call.callee.into(), None, Then::Nothing);
        asm!(self; mov rax, [r12 + SIGNAL]; mov rax, [rax]; cmp rax, [r12 + SEEN]; jne =>slow; =>back);
        self.copy(self.home(call.to), Place::Register(0));
        Some(())
    }

    fn call_routine(&mut self, call: &Call) {
        let (callee, size) = (&self.layouts[call.callee as usize], self.layout.frame_slots);
        let needed = size + callee.frame_slots;
        let (slow, back) =
            self.defer_helper(call.site, helpers::extend_frames, needed.into(), None, Then::FollowFrame);
        asm!(self; lea rax, [rbx + 8 * needed as i32]; cmp rax, [r12 + END]; ja =>slow; =>back);
        self.lay_out(&call.arguments, size + HEADER_SLOTS);
        self.change_depth(-(call.depth as i32));
        // The `Caller`, as one little-endian word.
        let caller = i64::from(size) << 32 | i64::from(call.site);
        asm!(self
            ; add rbx, 8 * size as i32
            ; mov rax, QWORD caller
            ; mov [rbx + 8], rax
            ; call =>callee.entry
            ; sub rbx, 8 * size as i32
        );
        self.change_depth(call.depth as i32);
        self.copy(self.home(call.to), Place::Register(0));
    }
}
