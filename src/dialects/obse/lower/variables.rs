//! Reading, storing and declaring whole variables.

use std::rc::Rc;

use super::Lowering;
use crate::compilation::{nearest, unknown_name};
use crate::dialects::lower_case;
use crate::dialects::obse::builtins;
use crate::dialects::obse::declarations::{Declaration, Declared};
use crate::dialects::obse::parse::hints::outside_dialect;
use crate::error::{Error, Result, error, quoted};
use crate::ir::Variable;
use crate::ir::tree::{NodeId, Target};
use crate::source::Span;

/// An unknown name is an error only when it is reached, so its suggestion is sought for every source that may never
/// need it. These bound that work: the names of one source, and the variables of a context that is searched.
const MOST_SUGGESTIONS: u32 = 8;
const MOST_CANDIDATES: usize = 1024;

impl Lowering<'_> {
    fn find(&self, name: Span) -> Result<(Rc<Variable>, Option<Declared>)> {
        let folded = lower_case(self.text(name));
        let declaration = self.declarations.get(&*folded);
        if declaration.is_some_and(|declaration| declaration.name.start > name.start) {
            let shown = quoted(self.text(name));
            return Err(
                error!(Syntax, "{shown} is used before its declaration; move that above this line").at(name)
            );
        }
        Ok((self.compilation.declare(&folded)?, declaration.map(|declaration| declaration.declared)))
    }

    fn is_known(&self, variable: &Rc<Variable>) -> bool {
        self.compilation.exists(variable) || self.assigned.contains(&Rc::as_ptr(variable))
    }

    pub(super) fn read(&mut self, name: Span) -> Result<NodeId> {
        let (variable, _) = self.find(name)?;
        let advice = if self.is_known(&variable) { None } else { self.advice(self.text(name)) };
        let (variable, otherwise) =
            (self.tree.variable(&variable), advice.map(|error| self.tree.fail(error, name)));
        Ok(self.tree.read_variable(variable, otherwise, name))
    }

    /// The error for an unknown name, if there is more to say than that it has no value.
    fn advice(&mut self, name: &str) -> Option<Error> {
        let namespace = self.compilation.namespace;
        self.suggestions_sought += 1;
        if self.suggestions_sought > MOST_SUGGESTIONS || namespace.declared_count() > MOST_CANDIDATES {
            return None;
        }
        if let Some(note) = outside_dialect(name) {
            return Some(unknown_name("variable", name, None::<&str>).noting(format!("; {note}")));
        }
        let mut variables = namespace.declared_names();
        variables.retain(|other| namespace.declared(other).is_some_and(|variable| self.is_known(&variable)));
        let known = variables.iter().map(String::as_str).chain(builtins::all().map(|command| command.name));
        nearest(name, known).map(|other| unknown_name("variable", name, Some(other)))
    }

    /// The variable as something to change, with its declared type.
    pub(super) fn target(&mut self, name: Span) -> Result<(Target, Option<Declared>)> {
        let (variable, declared) = self.find(name)?;
        self.assigned.insert(Rc::as_ptr(&variable));
        Ok((Target::Variable(self.tree.variable(&variable)), declared))
    }

    /// Gives what is stored.
    pub(super) fn store(&mut self, name: Span, value: NodeId, span: Span) -> Result<NodeId> {
        let (target, declared) = self.target(name)?;
        let stored =
            declared.map_or(value, |declared| self.tree.apply(declared.conversion(), &[value], span));
        Ok(self.tree.set(target, stored, span))
    }

    /// Gives `value` as it was before any flooring.
    pub(super) fn store_and_keep(&mut self, name: Span, value: NodeId, span: Span) -> Result<NodeId> {
        if self.find(name)?.1 != Some(Declared::Whole) {
            return self.store(name, value, span);
        }
        let number = self.tree.apply(Declared::Float.conversion(), &[value], span);
        let (computed, held) = self.tree.hold(number);
        let statements = [self.store(name, computed, span)?, held];
        Ok(self.tree.block(&statements, span))
    }

    /// What a declaration does before the first statement: it stores the variable's value again, or a first one.
    pub(super) fn declare(&mut self, &Declaration { declared, name }: &Declaration) -> Result<NodeId> {
        let initial = match declared {
            Declared::Whole | Declared::Float => self.tree.float(0.0, name),
            Declared::String => self.string("", name)?,
            Declared::Array => self.tree.none(name),
        };
        let variable = self.tree.variable(&self.find(name).map_err(|error| error.at(name))?.0);
        let value = self.tree.read_variable(variable, Some(initial), name);
        self.store(name, value, name)
    }
}
