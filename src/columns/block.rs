//! Runs a plan, block by block. All of it is inlined into one function for each instruction set.

use std::mem::MaybeUninit;
use std::ops::Range;

use super::lanes::{Chunk, LANES, Lanes};
use super::{Column, MAX_BLOCK_ROWS, MAX_SLOTS, Plan, SCRATCH_NUMBERS, Step};
use crate::ir::code::{Operand, Pure};
use crate::math::elementary::pow_block;
use crate::math::ops::{Binary, Fixed, fixed, small_whole};

#[repr(align(64))]
struct Aligned<const N: usize>([f64; N]);

struct Block<'a> {
    plan: &'a Plan,
    scratch: *mut Chunk,
    /// Where each slot's numbers are: in its part of the scratch, or still in an input.
    slots: &'a mut [MaybeUninit<Lanes>; MAX_SLOTS],
    first: usize,
    rows: usize,
    chunks: usize,
}

/// # Safety
/// As for [`Plan::run`].
#[inline(always)]
pub(super) unsafe fn run(
    plan: &Plan,
    rows: Range<usize>,
    inputs: &[Column],
    output: Column,
    may_go_on: &dyn Fn() -> bool,
) -> usize {
    let mut scratch = MaybeUninit::<Aligned<SCRATCH_NUMBERS>>::uninit();
    let slots = &mut [const { MaybeUninit::uninit() }; MAX_SLOTS];
    let mut block =
        Block { plan, scratch: scratch.as_mut_ptr().cast(), slots, first: rows.start, rows: 0, chunks: 0 };
    while block.first < rows.end && may_go_on() {
        block.rows = plan.block_rows.min(rows.end - block.first);
        // Whole chunks are read and written in place, so the last few rows are a block of their own.
        if block.rows > LANES {
            block.rows -= block.rows % LANES;
        }
        block.chunks = block.rows.div_ceil(LANES);
        // SAFETY: passed on from the caller.
        if !unsafe { block.run(inputs, output) } {
            break;
        }
        block.first += block.rows;
    }
    block.first
}

// Each of these needs the plan's steps to run in order, so that every slot is set before it is read, and the
// columns to have the block's rows.
impl Block<'_> {
    /// Whether every row succeeded. If not, nothing is written.
    #[inline(always)]
    unsafe fn run(&mut self, inputs: &[Column], output: Column) -> bool {
        let plan = self.plan;
        // SAFETY: the contract of `Block`.
        unsafe {
            for (position, step) in plan.steps.iter().enumerate() {
                match *step {
                    Step::Input { to, index } => self.input(to, inputs[index as usize]),
                    Step::FailIfAny(flags) if self.lanes(flags).any(self.chunks) => return false,
                    Step::FailIfAny(_) => {}
                    Step::Compute { to, value } => {
                        let is_result =
                            position + 1 == plan.steps.len() && plan.result == Operand::Register(to);
                        let in_place =
                            output.as_doubles(self.first).filter(|_| is_result && self.rows >= LANES);
                        if self.compute(to, value, in_place) {
                            return true;
                        }
                    }
                }
            }
            match self.lanes(plan.result) {
                Lanes { start, advance: 0 } => output.write(self.first, self.rows, start.cast(), 0),
                Lanes { start, .. } => output.write(self.first, self.rows, start.cast(), 1),
            }
        }
    }

    #[inline(always)]
    fn storage(&self, slot: u32) -> *mut Chunk {
        self.scratch.wrapping_add(slot as usize * (self.plan.block_rows / LANES))
    }

    #[inline(always)]
    unsafe fn lanes(&self, operand: Operand) -> Lanes {
        match operand {
            // SAFETY: the contract of `Block`.
            Operand::Register(slot) => unsafe { self.slots[slot as usize].assume_init() },
            Operand::Constant(index) => {
                Lanes { start: &raw const self.plan.constants[index as usize], advance: 0 }
            }
        }
    }

    #[inline(always)]
    unsafe fn input(&mut self, slot: u32, column: Column) {
        let (storage, advance) = (self.storage(slot), usize::from(column.stride != 0));
        let start =
            column.as_doubles(self.first).filter(|_| self.rows >= LANES).map_or(storage, <*mut f64>::cast);
        if start == storage {
            let (numbers, count) = (storage.cast::<f64>(), if advance == 0 { 1 } else { self.rows });
            // SAFETY: the contract of `Block`; a slot has room for a block's whole chunks.
            unsafe {
                column.read(self.first, count, numbers);
                // The lanes past the last row repeat it, so that they fail only if it does.
                (count..LANES).for_each(|lane| *numbers.add(lane) = *numbers.add(count - 1));
            }
        }
        self.slots[slot as usize].write(Lanes { start, advance });
    }

    /// Computes a slot, or straight into `output` if that is given and it can. Gives whether it did the latter.
    #[inline(always)]
    unsafe fn compute(&mut self, slot: u32, value: Pure, output: Option<*mut f64>) -> bool {
        // SAFETY: the contract of `Block`. A slot is never one of its own operands, so the slices do not overlap.
        unsafe {
            let [a, b, c] = value.operands().map(|operand| self.lanes(operand));
            // Work on numbers that are the same in every row is done for one chunk.
            let advance = a.advance | b.advance | c.advance;
            let chunks = if advance == 0 { 1 } else { self.chunks };
            let takes_slices = matches!(value, Pure::Binary(Binary::Pow | Binary::Power, ..))
                || matches!(value, Pure::Unary(op, _) if op.elementary().is_some());
            let output = output.filter(|_| advance != 0 && !takes_slices);
            let to = output.map_or(self.storage(slot), <*mut f64>::cast);
            match value {
                _ if takes_slices => self.call_on_slices(value, a, b, chunks, to),
                Pure::Copy(_) => Lanes::map([a], chunks, to, |[x]| x),
                Pure::Unary(op, _) => {
                    fixed!(Unary, op, Op => Lanes::map([a], chunks, to, |[x]| Op::VALUE.apply(x)))
                }
                Pure::Binary(op, ..) => {
                    fixed!(Binary, op, Op => Lanes::map([a, b], chunks, to, |[a, b]| Op::VALUE.apply(a, b)))
                }
                Pure::Select(..) => Lanes::map([a, b, c], chunks, to, |[test, yes, no]| {
                    std::hint::select_unpredictable(test != 0.0, yes, no)
                }),
                Pure::Native(function, ..) => Lanes::map([a, b], chunks, to, |[a, b]| (function.call)(a, b)),
            }
            self.slots[slot as usize].write(Lanes { start: to, advance });
            output.is_some()
        }
    }

    /// The functions that have vector code of their own.
    #[inline(never)]
    unsafe fn call_on_slices(&self, value: Pure, a: Lanes, b: Lanes, chunks: usize, to: *mut Chunk) {
        let mut repeated = [const { MaybeUninit::<Aligned<MAX_BLOCK_ROWS>>::uninit() }; 2];
        let [room_for_a, room_for_b] = repeated.each_mut().map(|room| room.as_mut_ptr().cast::<Chunk>());
        // SAFETY: the contract of `Block`. A block has at most `MAX_BLOCK_ROWS` rows, and `to` is a slot of its own,
        // which is written before it is made a slice.
        unsafe {
            let slice = |lanes: Lanes, room: *mut Chunk| {
                if lanes.advance == 0 {
                    Lanes::map([lanes], chunks, room, |[x]| x);
                }
                std::slice::from_raw_parts(
                    if lanes.advance == 0 { room } else { lanes.start }.cast::<f64>(),
                    chunks * LANES,
                )
            };
            to.write_bytes(0, chunks);
            let (xs, out) =
                (slice(a, room_for_a), std::slice::from_raw_parts_mut(to.cast::<f64>(), chunks * LANES));
            match value {
                Pure::Unary(op, _) => {
                    op.elementary().into_iter().for_each(|function| function.block(self.plan.level, xs, out))
                }
                Pure::Binary(op, ..) => {
                    let ys = slice(b, room_for_b);
                    pow_block(self.plan.level, xs, ys, out);
                    if op == Binary::Power {
                        let by_products = out
                            .iter_mut()
                            .zip(xs.iter().zip(ys))
                            .filter(|(_, (_, y))| small_whole(**y).is_some());
                        by_products.for_each(|(out, (&x, &y))| *out = op.apply(x, y));
                    }
                }
                _ => {}
            }
        }
    }
}
