//! Turns a leaf's branches into masks, for code that runs many rows at once.
//!
//! Every row computes every path. A mask, which is 1 or 0, says whether the row is really on the path: only then
//! does an assignment take effect or a check count. That is safe because every computation is pure and total.

use super::builder::Builder;
use super::cleanup::drop_unused;
use crate::ir::code::{Code, Inst, Operand, Pure, Routine, Test};
use crate::ir::{Num, Ty};
use crate::math::ops::{Binary, Compare};

struct Flattener<'a> {
    from: &'a Routine,
    builder: Builder,
    /// What each of the old registers holds.
    values: Vec<Option<Num>>,
    on_path: Num,
    /// For each label, the rows that are on their way to it.
    waiting: Vec<Option<Num>>,
    waiting_labels: usize,
}

/// A kernel's top level with only `Param`, `Set`, `Check` and a final `Return`, each register set once. A `Check`
/// keeps no site: it says only that the row fails.
pub(crate) fn flatten(code: &Code) -> Option<Routine> {
    let from = code.routines.first().filter(|_| code.is_leaf())?;
    let mut flattener = Flattener {
        from,
        builder: Builder::new(from.insts.len(), true),
        values: vec![None; from.register_count as usize],
        on_path: 1.0.into(),
        waiting: vec![None; from.label_count as usize],
        waiting_labels: 0,
    };
    from.insts.iter().try_for_each(|inst| flattener.inst(inst))?;
    let mut routine = flattener.builder.finish();
    drop_unused(&mut routine);
    matches!(routine.insts.last(), Some(Inst::Return(_))).then_some(routine)
}

impl Flattener<'_> {
    fn number(&self, operand: Operand) -> Option<Num> {
        match operand {
            Operand::Register(register) => self.values[register as usize],
            Operand::Constant(index) => Some(self.from.numbers[index as usize].into()),
        }
    }

    /// The rows on the path for which the test holds.
    fn rows_where(&mut self, test: Test) -> Option<Num> {
        let mut holds =
            self.builder.binary(Binary::Compare(test.compare), self.number(test.a)?, self.number(test.b)?);
        if !test.expected {
            holds = self.builder.binary(Binary::Compare(Compare::Eq), holds, 0.0.into());
        }
        Some(self.builder.binary(Binary::Both, self.on_path, holds))
    }

    fn send(&mut self, rows: Num, label: u32) {
        let earlier = self.waiting[label as usize];
        self.waiting_labels += usize::from(earlier.is_none());
        self.waiting[label as usize] =
            Some(earlier.map_or(rows, |earlier| self.builder.binary(Binary::Either, earlier, rows)));
    }

    fn fail(&mut self, rows: Num) {
        let test = Test {
            compare: Compare::Ne,
            a: self.builder.operand(rows),
            b: self.builder.operand(0.0.into()),
            expected: true,
        };
        self.builder.emit(Inst::Check { test, site: 0, if_nan: None });
    }

    fn pure(&mut self, value: Pure) -> Option<Num> {
        Some(match value {
            Pure::Copy(a) => self.number(a)?,
            Pure::Unary(op, a) => self.builder.unary(op, self.number(a)?),
            Pure::Binary(op, a, b) => self.builder.binary(op, self.number(a)?, self.number(b)?),
            Pure::Select(test, yes, no) => {
                self.builder.select(self.number(test)?, self.number(yes)?, self.number(no)?)
            }
            Pure::Native(function, a, b) => self.builder.native(function, self.number(a)?, self.number(b)?),
        })
    }

    fn inst(&mut self, inst: &Inst) -> Option<()> {
        match *inst {
            Inst::Param { to, index } => {
                self.values[to as usize] =
                    Some(self.builder.produce(Ty::Float, |to| Inst::Param { to, index }))
            }
            Inst::Set { to, value } => {
                let new = self.pure(value)?;
                self.values[to as usize] = Some(
                    self.values[to as usize].map_or(new, |old| self.builder.select(self.on_path, new, old)),
                );
            }
            Inst::Branch { test, to } => {
                let leaving = self.rows_where(test)?;
                self.send(leaving, to);
                self.on_path = self.rows_where(Test { expected: !test.expected, ..test })?;
            }
            Inst::Jump(to) => {
                self.send(self.on_path, to);
                self.on_path = 0.0.into();
            }
            Inst::Label(label) => {
                if let Some(arriving) = self.waiting[label as usize] {
                    self.waiting_labels -= 1;
                    self.on_path = self.builder.binary(Binary::Either, self.on_path, arriving);
                }
                // A row that failed does not matter, since its block is run again one row at a time.
                if self.waiting_labels == 0 {
                    self.on_path = 1.0.into();
                }
            }
            Inst::Check { test, .. } => {
                let failing = self.rows_where(test)?;
                self.fail(failing);
            }
            Inst::Fail(_) => {
                self.fail(self.on_path);
                self.on_path = 0.0.into();
            }
            Inst::Return(value) => {
                let value = self.builder.operand(self.number(value)?);
                self.builder.emit(Inst::Return(value));
            }
            _ => return None,
        }
        Some(())
    }
}
