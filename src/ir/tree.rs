//! The tree that a dialect lowers to. Names are resolved; types are not yet known.
//!
//! Every node gives a value, and operands run from left to right.

use std::rc::Rc;
use std::sync::Arc;

use super::{Mutation, Operation, Ty, Variable};
use crate::error::Error;
use crate::source::Span;
use crate::value::Value;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct NodeId(pub(super) u32);

/// A run of nodes in [`Function::children`].
#[derive(Clone, Copy)]
pub(crate) struct Nodes {
    pub(super) start: u32,
    pub(super) len: u32,
}

/// A function's parameters are its first locals. Any other must be set on every path before it is read, by the
/// first node that sets it.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Local(pub u32);

/// An index in [`Function::variables`].
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct VariableId(pub u32);

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Target {
    Local(Local),
    Variable(VariableId),
}

#[derive(Clone, Copy)]
pub(crate) enum Kind {
    None,
    Number(f64, Ty),
    /// An index in [`Function::constants`].
    Constant(u32),
    Local(Local),
    /// If it is unset and no resolver knows it: `otherwise`, or else `unknown_name`.
    Variable {
        variable: VariableId,
        otherwise: Option<NodeId>,
    },
    /// Gives the value.
    Set {
        target: Target,
        value: NodeId,
    },
    Apply {
        operation: &'static Operation,
        operands: Nodes,
    },
    /// The first of `operands` names the target, as a `Local` or a `Variable`. It is looked up after the others ran.
    Modify {
        mutation: &'static Mutation,
        operands: Nodes,
    },
    /// `callee` is an index in [`Function::callees`]. If there is no such function: `otherwise`, or else
    /// `unknown_name`. An `Apply` there has no operands of its own, and takes the arguments.
    Call {
        callee: u32,
        arguments: Nodes,
        otherwise: Option<NodeId>,
    },
    /// Gives the value of the last, or none.
    Block(Nodes),
    /// A test and a body, any number of times, then what runs if no test held. A test gives a number, true unless 0.
    If(Nodes),
    /// Runs tests until one's truth is `stops_at`. Gives the last one's truth, as the float 1 or 0.
    ShortCircuit {
        stops_at: bool,
        tests: Nodes,
    },
    /// Gives none. `step` runs after the body and after `Continue`. Each turn costs `steps`.
    Loop {
        test: NodeId,
        body: NodeId,
        step: NodeId,
        steps: u32,
    },
    /// Inside the body of a loop of the same function.
    Break,
    Continue,
    Return(NodeId),
    /// An index in [`Function::errors`].
    Fail(u32),
}

#[derive(Clone, Copy)]
pub(crate) struct Node {
    pub kind: Kind,
    pub span: Span,
}

pub(crate) struct VariableUse {
    pub variable: Rc<Variable>,
    pub first_read: Option<Span>,
    pub first_write: Option<Span>,
}

/// A function that is looked up by name at each run, so that defining it again changes it for earlier callers.
pub(crate) struct Callee {
    pub name: Arc<str>,
    pub first_call: Span,
}

/// A script's function, or the top level of a source.
pub(crate) struct Function {
    /// Absent for the top level.
    pub name: Option<Arc<str>>,
    /// Only its own source can call it: it never reaches the context.
    pub is_private: bool,
    /// The name with the parameters, for messages.
    pub signature: Box<str>,
    /// Where the name is defined; for the top level, the place of the value that it gives.
    pub span: Span,
    /// Tells the sources of one context apart, since a span means something only in its own.
    pub source_id: u64,
    /// The dialect's options when it was compiled.
    pub mode: u32,
    pub param_count: u32,
    /// What a call costs, in steps.
    pub steps: u32,
    pub root: NodeId,
    pub(super) nodes: Box<[Node]>,
    pub(super) children: Box<[NodeId]>,
    /// For each local, whether more than one node sets it.
    pub reassigned: Box<[bool]>,
    pub constants: Box<[Value]>,
    pub errors: Box<[Error]>,
    pub variables: Box<[VariableUse]>,
    pub callees: Box<[Callee]>,
    /// The first operation that draws random numbers.
    pub first_random: Option<(&'static str, Span)>,
}

impl Function {
    pub fn named(self, name: &str, signature: &str, span: Span) -> Function {
        Function { name: Some(name.into()), signature: signature.into(), span, ..self }
    }

    pub fn private(self) -> Function {
        Function { is_private: true, ..self }
    }

    #[inline]
    pub fn node(&self, id: NodeId) -> &Node {
        &self.nodes[id.0 as usize]
    }

    #[inline]
    pub fn children(&self, nodes: Nodes) -> &[NodeId] {
        &self.children[nodes.start as usize..][..nodes.len as usize]
    }

    pub fn node_count(&self) -> usize {
        self.nodes.len()
    }
}

/// A compiled source.
pub(crate) struct Unit {
    pub main: Rc<Function>,
    /// No two have one name.
    pub functions: Vec<Rc<Function>>,
}

impl Unit {
    pub fn bodies(&self) -> impl Iterator<Item = &Rc<Function>> {
        std::iter::once(&self.main).chain(&self.functions)
    }

    /// The functions that reach the context each time the source starts to run.
    pub fn definitions(&self) -> impl Iterator<Item = &Rc<Function>> {
        self.functions.iter().filter(|function| !function.is_private)
    }

    /// Those of the context's variables.
    pub fn variable_uses(&self) -> impl Iterator<Item = &VariableUse> {
        self.bodies().flat_map(|body| &body.variables).filter(|used| !used.variable.is_private)
    }
}
