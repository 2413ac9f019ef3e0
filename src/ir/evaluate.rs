//! Computes a formula straight from its tree, which for its first runs is quicker than making code.
//!
//! Only work on numbers that has no effect, spends no steps and succeeds is done here. At anything else this gives
//! up with nothing changed, so the code that is then made reports every error and keeps every limit.

use super::Num;
use super::tree::{Function, Kind, NodeId, Target};
use crate::limits::{Meter, Signal};
use crate::math::ops::flag;
use crate::stack::StackGuard;

const MAX_LOCALS: usize = 16;
const MAX_OPERANDS: usize = 8;

struct Evaluation<'a> {
    function: &'a Function,
    meter: &'a mut Meter<'a>,
    locals: &'a mut [Option<Num>],
    stack: StackGuard,
}

impl Function {
    /// The value of a top level, if it can be had without code.
    pub fn evaluate(&self, signal: &Signal) -> Option<Num> {
        let meter = &mut Meter::new(0, signal, None);
        meter.mode = self.mode;
        let locals: &mut [_] = if self.reassigned().is_empty() { &mut [] } else { &mut [None; MAX_LOCALS] };
        Evaluation { function: self, meter, locals, stack: StackGuard::new() }.number(self.root)
    }
}

impl Evaluation<'_> {
    fn number(&mut self, node: NodeId) -> Option<Num> {
        let function = self.function;
        match function.node(node).kind {
            Kind::Number(number, ty) => Some(Num::new(number, ty)),
            Kind::Variable { variable, .. } => function.variables[variable.0 as usize].variable.number(),
            Kind::Local(local) => *self.locals.get(local.0 as usize)?,
            _ if self.stack.is_low() => None,
            Kind::Apply { operation, operands } => {
                let recipe = operation.numbers.as_ref()?;
                match *function.children(operands) {
                    [a, b] => {
                        let numbers = [self.number(a)?, self.number(b)?];
                        recipe.compute(self.meter, &numbers).ok()
                    }
                    ref nodes => {
                        let mut numbers = [Num::from(0.0); MAX_OPERANDS];
                        let numbers = numbers.get_mut(..nodes.len())?;
                        for index in 0..nodes.len() {
                            numbers[index] = self.number(nodes[index])?;
                        }
                        recipe.compute(self.meter, numbers).ok()
                    }
                }
            }
            Kind::Set { target: Target::Local(local), value } => {
                let number = self.number(value)?;
                Some(*self.locals.get_mut(local.0 as usize)?.insert(number))
            }
            Kind::Block(statements) => {
                let mut last = None;
                for &statement in function.children(statements) {
                    last = Some(self.number(statement)?);
                }
                last
            }
            Kind::If(arms) => {
                let mut arms = function.children(arms);
                while let [test, body, rest @ ..] = arms {
                    if self.holds(*test)? {
                        return self.number(*body);
                    }
                    arms = rest;
                }
                self.number(*arms.first()?)
            }
            Kind::ShortCircuit { stops_at, tests } => {
                for &test in function.children(tests) {
                    if self.holds(test)? == stops_at {
                        return Some(flag(stops_at).into());
                    }
                }
                Some(flag(!stops_at).into())
            }
            _ => None,
        }
    }

    fn holds(&mut self, test: NodeId) -> Option<bool> {
        Some(self.number(test)?.constant()? != 0.0)
    }
}
