//! A run that is kept for the next numeric program, since setting one up takes longer than a short formula does.

use std::cell::Cell;
use std::mem::MaybeUninit;

use super::boxes::FirstBoxes;
use super::{CURRENT, INLINE_SLOTS, Run, Setup};
use crate::error::Result;
use crate::ir::code::{Links, Tables};
use crate::limits::Limits;

struct Parts {
    run: Option<Run<'static>>,
    limits: Limits,
    slots: MaybeUninit<[f64; INLINE_SLOTS]>,
    boxes: FirstBoxes,
}

/// Shows that this thread is in no callback, where a run would have to share the outer one's limits.
pub(crate) struct Unnested(&'static Cell<*mut Run<'static>>);

impl Unnested {
    #[inline(always)]
    pub fn here() -> Option<Unnested> {
        // SAFETY: the variable has no destructor, so it lasts as long as this thread, which the result cannot leave.
        let current = unsafe { &*CURRENT.with(std::ptr::from_ref) };
        if current.get().is_null() { Some(Unnested(current)) } else { None }
    }
}

/// The run points at the other parts, so they are reached only through this pointer.
pub(crate) struct Parked(*mut Parts);

impl Parked {
    pub fn new() -> Parked {
        let parts = Box::into_raw(Box::<Parts>::new_uninit()).cast::<Parts>();
        // SAFETY: the other parts need not be set.
        unsafe {
            (&raw mut (*parts).run).write(None);
            (&raw mut (*parts).limits).write(Limits::DEFAULT);
        }
        Parked(parts)
    }

    /// Whether it has a run, and one for these limits.
    #[inline(always)]
    pub fn is_ready_for(&self, limits: Limits) -> bool {
        // SAFETY: nothing is running in it.
        let Parts { run, limits: own, .. } = unsafe { &*self.0 };
        run.is_some() && own.steps == limits.steps && own.call_depth == limits.call_depth
    }

    /// # Safety
    /// What the setup's meter refers to outlives every later run.
    #[cold]
    pub unsafe fn set_up(&self, setup: Setup) {
        let parts = self.0;
        // SAFETY: nothing is running in it. The rest is passed on from the caller.
        unsafe {
            (*parts).limits = *setup.limits;
            let setup = Setup { limits: &(*parts).limits, ..setup };
            let run = Run::new(setup, &raw mut (*parts).slots, &raw mut (*parts).boxes, std::ptr::null_mut());
            (*parts).run = Some(std::mem::transmute::<Run, Run<'static>>(run));
        }
    }

    /// Calls `body` with the run, made new for this code.
    ///
    /// # Safety
    /// The code is numeric, and this [is ready](Parked::is_ready_for).
    #[inline(always)]
    pub unsafe fn run(
        &self,
        Unnested(current): Unnested,
        tables: &Tables,
        links: &Links,
        body: impl FnOnce(*mut Run) -> Result<f64>,
    ) -> Result<f64> {
        // SAFETY: numeric code that succeeded has left the run as it found it,
        // but for its meter; and the two references are replaced before it is used again.
        unsafe {
            let run = std::ptr::from_mut((*self.0).run.as_mut().unwrap_unchecked()).cast::<Run>();
            ((*run).tables, (*run).links) = (tables, links);
            (*run).meter.restart();
            current.set(run.cast());
            let outcome = body(run);
            current.set(std::ptr::null_mut());
            if outcome.is_err() || (*run).spill.is_some() {
                (*self.0).run = None;
            }
            outcome
        }
    }
}

impl Drop for Parked {
    fn drop(&mut self) {
        // SAFETY: the parts came from a box. Dropping a run follows none of its references.
        drop(unsafe { Box::from_raw(self.0) });
    }
}
