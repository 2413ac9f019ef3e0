//! Runs a kernel on blocks of rows that fit the first-level cache, one operation at a time, on vector instructions.

mod block;
mod column;
mod lanes;

use std::ops::Range;

use crate::ir::code::{Inst, Operand, Pure, Routine};
use crate::ir::lifetimes::{Slots, lifetimes};
use crate::math::Level;
pub(crate) use column::{Column, Element};
use lanes::{Chunk, LANES};

/// The numbers of all of a block's slots. With its inputs and its output they fill a 32 KiB cache.
const SCRATCH_NUMBERS: usize = 3072;
const MAX_BLOCK_ROWS: usize = 256;
const MAX_SLOTS: usize = SCRATCH_NUMBERS / (2 * LANES);

/// Its operands and results are slots, not registers.
enum Step {
    Input { to: u32, index: u32 },
    Compute { to: u32, value: Pure },
    FailIfAny(Operand),
}

pub(crate) struct Plan {
    steps: Vec<Step>,
    result: Operand,
    constants: Vec<Chunk>,
    block_rows: usize,
    level: Level,
}

impl Plan {
    /// `routine` is flat. There is no plan if it needs too many numbers at once.
    pub fn new(routine: &Routine, level: Level) -> Option<Plan> {
        let slots = Slots::assign(routine, &lifetimes(routine), false, |_| true);
        let slot_count = Some(slots.count as usize).filter(|&count| count <= MAX_SLOTS)?;
        let placed = |operand| {
            if let Operand::Register(register) = operand {
                Operand::Register(slots.of(register))
            } else {
                operand
            }
        };
        let step = |inst: &Inst| match *inst {
            Inst::Param { to, index } => Some(Step::Input { to: slots.of(to), index }),
            Inst::Set { to, value } => {
                Some(Step::Compute { to: slots.of(to), value: value.with_operands(placed) })
            }
            Inst::Check { test, .. } => Some(Step::FailIfAny(placed(test.a))),
            _ => None,
        };
        let (&Inst::Return(result), body) = routine.insts.split_last()? else { return None };
        Some(Plan {
            steps: body.iter().map(step).collect::<Option<_>>()?,
            result: placed(result),
            constants: routine.numbers.iter().map(|&number| [number; LANES]).collect(),
            block_rows: (SCRATCH_NUMBERS / slot_count.max(1)).min(MAX_BLOCK_ROWS) / (2 * LANES) * (2 * LANES),
            level,
        })
    }

    pub fn block_rows(&self) -> usize {
        self.block_rows
    }

    /// Runs blocks while `may_go_on` and no row fails. Gives the first row that is not written.
    ///
    /// # Safety
    /// There is an input for each parameter, every column has these rows, and the output is writable.
    pub unsafe fn run(
        &self,
        rows: Range<usize>,
        inputs: &[Column],
        output: Column,
        may_go_on: impl Fn() -> bool,
    ) -> usize {
        #[cfg(target_arch = "x86_64")]
        {
            use crate::math::Instructions;
            #[target_feature(enable = "avx2,fma")]
            unsafe fn on_avx2(
                plan: &Plan,
                rows: Range<usize>,
                inputs: &[Column],
                output: Column,
                may_go_on: &dyn Fn() -> bool,
            ) -> usize {
                // SAFETY: passed on from the caller.
                unsafe { block::run(plan, rows, inputs, output, may_go_on) }
            }
            #[target_feature(enable = "avx2,fma,avx512f,avx512dq,avx512vl")]
            unsafe fn on_avx512(
                plan: &Plan,
                rows: Range<usize>,
                inputs: &[Column],
                output: Column,
                may_go_on: &dyn Fn() -> bool,
            ) -> usize {
                // SAFETY: passed on from the caller.
                unsafe { block::run(plan, rows, inputs, output, may_go_on) }
            }
            match self.level.instructions() {
                // SAFETY: passed on from the caller. A level proves that the processor has its instructions.
                Instructions::Avx2 => return unsafe { on_avx2(self, rows, inputs, output, &may_go_on) },
                // SAFETY: as above.
                Instructions::Avx512 => return unsafe { on_avx512(self, rows, inputs, output, &may_go_on) },
                Instructions::Baseline => {}
            }
        }
        // SAFETY: passed on from the caller.
        unsafe { self.on_baseline(rows, inputs, output, &may_go_on) }
    }

    #[inline(never)]
    unsafe fn on_baseline(
        &self,
        rows: Range<usize>,
        inputs: &[Column],
        output: Column,
        may_go_on: &dyn Fn() -> bool,
    ) -> usize {
        // SAFETY: passed on from the caller.
        unsafe { block::run(self, rows, inputs, output, may_go_on) }
    }
}
