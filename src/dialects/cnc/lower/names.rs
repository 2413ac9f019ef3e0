//! Reading and assigning names.

use std::rc::Rc;

use smallvec::SmallVec;

use super::Lowering;
use crate::compilation::nearest;
use crate::dialects::cnc::builtins;
use crate::dialects::cnc::syntax::Node;
use crate::error::{Error, Result, error, quoted};
use crate::ir::Variable;
use crate::ir::tree::{NodeId, Target};
use crate::source::Span;
use crate::syntax::{Id, Symbol};

/// A larger context is not searched for a similar name.
const MAX_COMPARED_VARIABLES: usize = 1024;

impl Lowering<'_> {
    /// An unset variable reads as none. For an operator that is certain to refuse none, given as `refuser` with its
    /// place, it fails at once instead: that keeps the read unboxed, and lets the message name the variable.
    pub(super) fn read(&mut self, name: Id, refuser: Option<(&Symbol, Span)>) -> Result<NodeId> {
        let span = self.syntax.span(name);
        if let Some(local) = self.body.scopes.find(self.text(span)) {
            return Ok(self.body.tree.read(Target::Local(local), span));
        }
        let variable = self.compilation.declare(self.text(span))?;
        let otherwise = match refuser.filter(|_| !self.compilation.exists(&variable)) {
            Some((operator, operation)) => {
                let error = self.unset_operand(&variable, operator);
                self.fail(error, operation)?
            }
            None => self.body.tree.none(span),
        };
        let variable = self.body.tree.variable(&variable);
        Ok(self.body.tree.read_variable(variable, Some(otherwise), span))
    }

    /// Whether an expression changes nothing and can fail only with `type`, so that a `type` error may come before it.
    /// Looks at a few nodes only, and says no if it cannot tell.
    pub(super) fn is_inert(&self, root: Id) -> bool {
        let mut pending = SmallVec::<[Id; 6]>::from_slice(&[root]);
        for _ in 0..16 {
            match pending.pop().map(|id| self.syntax.node(id)) {
                None => return true,
                Some(Node::Number(_) | Node::String | Node::Name) => {}
                Some(Node::Group(inner) | Node::Prefix(Symbol { text: "-" | "+" | "!", .. }, inner)) => {
                    pending.push(inner)
                }
                Some(Node::Binary(Symbol { text: "+" | "-" | "*", .. }, left, right)) => {
                    pending.extend([left, right])
                }
                _ => return false,
            }
        }
        false
    }

    fn is_known(&self, variable: &Rc<Variable>) -> bool {
        self.compilation.exists(variable) || self.assigned.contains(&Rc::as_ptr(variable))
    }

    fn unset_operand(&mut self, variable: &Rc<Variable>, operator: &Symbol) -> Error {
        let name = &*variable.name;
        let error = error!(
            Type,
            "{} is not set, so it is none, and `{}` cannot take none",
            quoted(name),
            operator.text
        );
        let namespace = self.compilation.namespace;
        let may_be_a_slip = !self.is_known(variable) && namespace.resolver().is_none();
        if !may_be_a_slip || namespace.declared_count() > MAX_COMPARED_VARIABLES || !self.may_suggest() {
            return error;
        }
        let mut known = namespace.declared_names();
        known.retain(|other| namespace.declared(other).is_some_and(|other| self.is_known(&other)));
        let similar =
            nearest(name, known.iter().map(String::as_str).chain(self.body.scopes.names())).map(quoted);
        let function = || builtins::find(&name.to_ascii_lowercase()).map(|builtin| quoted(builtin.signature));
        error.noting(
            similar.or_else(function).map(|other| format!("; did you mean {other}?")).unwrap_or_default(),
        )
    }

    pub(super) fn write(&mut self, name: Id, value: NodeId, span: Span) -> Result<NodeId> {
        let target = match self.body.scopes.find(self.name(name)) {
            Some(local) => Target::Local(local),
            None => {
                let variable = self.compilation.declare(self.name(name))?;
                variable.none_unsets.set(true);
                self.assigned.insert(Rc::as_ptr(&variable));
                Target::Variable(self.body.tree.variable(&variable))
            }
        };
        Ok(self.body.tree.set(target, value, span))
    }

    /// `set name = value`
    pub(super) fn set(&mut self, name: Id, value: Id, span: Span) -> Result<NodeId> {
        let value = self.value(value)?;
        if self.body.open_scopes > 0 {
            let (name, local) = (self.name(name), self.body.tree.new_local());
            self.body.scopes.declare(name.into(), local);
        }
        self.write(name, value, span)
    }

    /// `++` or `--`
    pub(super) fn count(
        &mut self,
        operator: &Symbol,
        name: Id,
        yields_old: bool,
        span: Span,
    ) -> Result<NodeId> {
        let old = self.read(name, Some((operator, span)))?;
        let (old, again) = if yields_old { self.body.tree.hold(old) } else { (old, old) };
        let new = self.body.tree.apply(operator.binary_operation()?, &[old], span);
        let stored = self.write(name, new, span)?;
        Ok(if yields_old { self.body.tree.block(&[stored, again], span) } else { stored })
    }
}
