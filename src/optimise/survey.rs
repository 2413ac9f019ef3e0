//! Everything that a source can reach: its functions, the context's, and all of their variables.

use std::rc::Rc;
use std::sync::Arc;

use foldhash::HashMap;
use smallvec::SmallVec;

use crate::ir::tree::{Function, Unit};
use crate::ir::{Callable, HostBody, HostFunction, Resolver, Variable};
use crate::namespace::Namespace;
use crate::source::Span;

#[derive(Clone, Copy)]
pub(super) enum Callee {
    /// An index in [`Survey::functions`].
    Script(u32),
    /// An index in [`Survey::hosts`].
    Host(u32),
    Missing,
}

pub(super) struct Reached {
    pub function: Rc<Function>,
    /// For each of the function's variables, its index in [`Survey::variables`].
    pub variables: SmallVec<[u32; 8]>,
    pub callees: Vec<Callee>,
    /// For a function from an earlier source, the call in this source that leads to it.
    pub entered_at: Option<Span>,
}

pub(crate) struct Surveyed {
    pub variable: Rc<Variable>,
    pub written: bool,
}

pub(crate) struct Survey {
    /// The first is the top level.
    pub(super) functions: Vec<Reached>,
    pub(super) hosts: Vec<(Arc<str>, Arc<HostFunction>)>,
    pub variables: Vec<Surveyed>,
    /// What the context gave for each name that the source does not define itself.
    pub(super) looked_up: Vec<(Arc<str>, Option<Callable>)>,
    pub(super) resolver: Option<Rc<Resolver>>,
}

impl Survey {
    pub fn new(unit: &Unit, namespace: &Namespace) -> Survey {
        let reached = |function, entered_at| Reached {
            function,
            variables: SmallVec::new(),
            callees: Vec::new(),
            entered_at,
        };
        let mut survey = Survey {
            functions: vec![reached(Rc::clone(&unit.main), None)],
            hosts: Vec::new(),
            variables: Vec::with_capacity(unit.main.variables.len()),
            looked_up: Vec::new(),
            resolver: namespace.resolver(),
        };
        let own: HashMap<&str, &Rc<Function>> = unit
            .functions
            .iter()
            .filter_map(|function| Some((function.name.as_deref()?, function)))
            .collect();
        let mut resolved: HashMap<Arc<str>, Callee> = HashMap::default();
        let mut next = 0;
        while let Some(caller) = survey.functions.get(next) {
            let (function, entered_at) = (Rc::clone(&caller.function), caller.entered_at);
            let callees = function.callees.iter().map(|callee| {
                *resolved.entry(Arc::clone(&callee.name)).or_insert_with(|| {
                    let found = match own.get(&*callee.name) {
                        Some(&function) => Some(Callable::Script(Rc::clone(function))),
                        None => {
                            survey
                                .looked_up
                                .push((Arc::clone(&callee.name), namespace.function(&callee.name)));
                            namespace.function(&callee.name)
                        }
                    };
                    match found {
                        Some(Callable::Script(function)) => {
                            let is_earlier = function.source_id != unit.main.source_id;
                            survey.functions.push(reached(
                                function,
                                is_earlier.then(|| entered_at.unwrap_or(callee.first_call)),
                            ));
                            Callee::Script(survey.functions.len() as u32 - 1)
                        }
                        Some(Callable::Host(host)) => {
                            survey.hosts.push((Arc::clone(&callee.name), host));
                            Callee::Host(survey.hosts.len() as u32 - 1)
                        }
                        None => Callee::Missing,
                    }
                })
            });
            survey.functions[next].callees = callees.collect();
            next += 1;
        }
        survey.number_variables();
        survey
    }

    fn number_variables(&mut self) {
        // One function names each variable once, so most sources need no table.
        let mut numbers = (self.functions.len() > 1).then(HashMap::default);
        for reached in &mut self.functions {
            for used in &reached.function.variables {
                let next = self.variables.len() as u32;
                let number = numbers
                    .as_mut()
                    .map_or(next, |numbers| *numbers.entry(Rc::as_ptr(&used.variable)).or_insert(next));
                if number == next {
                    self.variables.push(Surveyed { variable: Rc::clone(&used.variable), written: false });
                }
                self.variables[number as usize].written |= used.first_write.is_some();
                reached.variables.push(number);
            }
        }
    }

    /// The name and the place of the first thing that keeps this from being a kernel.
    pub fn first_impurity(&self) -> Option<(&str, Span)> {
        self.functions.iter().find_map(|reached| {
            let impure_host = reached.callees.iter().zip(&reached.function.callees).find_map(
                |(callee, named)| match *callee {
                    Callee::Host(host) if !self.hosts[host as usize].1.pure => {
                        Some((&*named.name, named.first_call))
                    }
                    _ => None,
                },
            );
            let (name, span) = reached.function.first_random.or(impure_host)?;
            Some((name, reached.entered_at.unwrap_or(span)))
        })
    }

    pub(super) fn asks_resolver(&self) -> bool {
        self.resolver.is_some()
            && self
                .variables
                .iter()
                .any(|surveyed| !surveyed.variable.is_set() && !surveyed.variable.is_private)
    }

    /// Whether a callback is free to leave any value in any variable during a run.
    pub(super) fn may_retype_variables(&self) -> bool {
        self.asks_resolver()
            || self.hosts.iter().any(|(_, host)| !host.pure && matches!(host.body, HostBody::Values(_)))
    }
}
