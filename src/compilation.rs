//! What a dialect is given to compile one source.

use std::cell::RefCell;
use std::rc::Rc;

use crate::error::{Error, Result, error, quoted};
use crate::ir::Variable;
use crate::limits::{Heap, Meter, Signal};
use crate::namespace::Namespace;
use crate::source::{Source, Span};
use crate::stack::StackGuard;
use crate::value::{Text, Value};

/// What a new variable takes, in the context and in the tree, beside its name.
const BYTES_PER_VARIABLE: usize = 384;

type Resolve<'a> = dyn Fn(&Rc<Variable>) -> Result<Option<Value>> + 'a;

pub(crate) struct Compilation<'a> {
    pub source: &'a Source,
    pub namespace: &'a Namespace,
    /// The dialect's options, as bits.
    pub mode: u32,
    pub source_id: u64,
    pub max_nesting: usize,
    /// Whether a source that changes a variable will be refused.
    pub read_only: bool,
    /// Pays for the trees and for their constants.
    pub heap: Rc<Heap>,
    pub stack: StackGuard,
    /// A kernel's parameters. They count as variables, whether or not the context has them.
    pub params: &'a [Rc<Variable>],
    /// The name of each parameter as the host wrote it, before the dialect folded it.
    pub param_names: &'a [&'a str],
    /// A variable's value now, from the resolver if it is unset.
    pub resolve: &'a Resolve<'a>,
    pub max_steps: i64,
    pub signal: &'a Signal,
    /// Present when only the source's names are wanted: then none is unknown, and this collects the built-ins.
    pub listed_builtins: Option<RefCell<Vec<(Span, &'static str)>>>,
}

impl Compilation<'_> {
    pub fn is_listing(&self) -> bool {
        self.listed_builtins.is_some()
    }

    pub fn note_builtin(&self, name: &'static str, span: Span) {
        if let Some(builtins) = &self.listed_builtins {
            builtins.borrow_mut().push((span, name));
        }
    }

    /// Whether the variable will have a value when the source starts, as far as is known now.
    pub fn exists(&self, variable: &Rc<Variable>) -> bool {
        variable.is_set() || self.params.iter().any(|param| Rc::ptr_eq(param, variable))
    }

    /// The variable of this name, which may be unset.
    pub fn declare(&self, name: &str) -> Result<Rc<Variable>> {
        if let Some(variable) = self.namespace.declared(name) {
            return Ok(variable);
        }
        self.heap.take(BYTES_PER_VARIABLE + 2 * name.len())?;
        self.namespace.declare(name)
    }

    /// A variable that each run has for itself, unset at first. The name is only for messages.
    pub fn private_variable(&self, name: &str) -> Result<Rc<Variable>> {
        self.heap.take(BYTES_PER_VARIABLE + name.len())?;
        Ok(Variable::private(name, &self.namespace.watch))
    }

    /// For a dialect that computes constants when compiling. All of them together may take as long as one run.
    pub fn meter(&self) -> Meter<'_> {
        let mut meter = Meter::new(self.max_steps, self.signal, Some(&self.heap));
        meter.mode = self.mode;
        meter
    }

    /// A string constant.
    pub fn text(&self, text: &str) -> Result<Value> {
        Text::new(&mut Meter::for_host(&self.heap), text).map(Value::Text)
    }

    /// Runs a step of a recursion, on a new stack if this one is low.
    #[inline(always)]
    pub fn guarded<T>(&self, mut descend: impl FnMut() -> Result<T>) -> Result<T> {
        if self.stack.is_low() { self.on_new_stack(&mut descend) } else { descend() }
    }

    #[cold]
    pub fn on_new_stack<T>(&self, descend: &mut dyn FnMut() -> Result<T>) -> Result<T> {
        self.stack.grow(&self.heap, descend)
    }
}

/// Longer names are not compared, which takes time by the square of the length.
const MAX_COMPARED_BYTES: usize = 64;

/// The candidate that `name` is most likely a slip for.
pub(crate) fn nearest<S: AsRef<str>>(name: &str, candidates: impl IntoIterator<Item = S>) -> Option<S> {
    let wanted = name.to_lowercase();
    let allowed = (wanted.chars().count() / 3).min(2);
    let scored = candidates.into_iter().filter_map(|candidate| {
        let text = candidate.as_ref();
        let comparable = text != name
            && text.len().max(name.len()) <= MAX_COMPARED_BYTES
            && text.len().abs_diff(name.len()) <= 4;
        let distance = comparable.then(|| strsim::osa_distance(&wanted, &text.to_lowercase()))?;
        (distance <= allowed).then_some((distance, candidate))
    });
    scored
        .min_by(|(a, first), (b, second)| a.cmp(b).then_with(|| first.as_ref().cmp(second.as_ref())))
        .map(|(_, candidate)| candidate)
}

/// `what` is "variable" or "function".
pub(crate) fn unknown_name(what: &str, name: &str, suggestion: Option<impl AsRef<str>>) -> Error {
    let hint =
        suggestion.map(|other| format!("; did you mean {}?", quoted(other.as_ref()))).unwrap_or_default();
    error!(UnknownName, "there is no {what} {}{hint}", quoted(name))
}
