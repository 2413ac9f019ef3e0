//! What a kernel that works on values needs for one call at a time.

use std::rc::Rc;
use std::sync::Mutex;

use crate::error::Result;
use crate::ir::code::Links;
use crate::limits::{Heap, Meter};
use crate::value::{HostValue, Value, export_all, import};

/// Values are not shared between threads, so each call borrows its own copy of the constants.
pub(super) struct Workspace {
    pub links: Links,
    pub heap: Rc<Heap>,
}

// SAFETY: every `Rc` in it is shared only with the others in it, and with the values of a call, which are gone
// when the call gives it back. Its links have no variables and no resolver.
unsafe impl Send for Workspace {}

pub(super) struct Workspaces {
    constants: Vec<HostValue>,
    max_memory: usize,
    /// Never waited for, so that a thread that was lost in a `fork` cannot block the child.
    idle: Mutex<Vec<Workspace>>,
}

impl Workspaces {
    pub fn new(constants: &[Value], max_memory: usize) -> Result<Workspaces> {
        let heap = Heap::new(max_memory);
        let constants = export_all(&mut Meter::for_host(&heap), constants)?;
        Ok(Workspaces { constants, max_memory, idle: Mutex::default() })
    }

    pub fn with<T>(&self, work: impl FnOnce(&Workspace) -> T) -> Result<T> {
        let workspace = self.when_free(Vec::pop).flatten().map_or_else(|| self.make(), Ok)?;
        let outcome = work(&workspace);
        self.when_free(|idle| idle.push(workspace));
        Ok(outcome)
    }

    fn when_free<T>(&self, change: impl FnOnce(&mut Vec<Workspace>) -> T) -> Option<T> {
        const TRIES: usize = 256;
        let mut idle =
            (0..TRIES).find_map(|_| self.idle.try_lock().inspect_err(|_| std::hint::spin_loop()).ok())?;
        Some(change(&mut idle))
    }

    fn make(&self) -> Result<Workspace> {
        // The constants were measured when the kernel was made.
        let heap = Heap::new(usize::MAX);
        let meter = &mut Meter::for_host(&heap);
        let constants = self
            .constants
            .iter()
            .map(|constant| import(meter, constant, |_, value| Ok(value)))
            .collect::<Result<_>>()?;
        Ok(Workspace { links: Links { constants, ..Links::default() }, heap: Heap::new(self.max_memory) })
    }
}
