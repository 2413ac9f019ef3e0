//! The instructions on values.

use smallvec::SmallVec;

use super::handlers::{attempt, handlers, next};
use super::{Op, Source};
use crate::error::{Error, Result};
use crate::ir::code::{Action, BoxId, Destination, Holder, SiteId, Tag};
use crate::ir::{Mutation, Num, Ty};
use crate::runtime::Run;
use crate::value::Value;

#[derive(Clone, Copy)]
pub(super) enum Input {
    Number(Source, Ty),
    /// A number and its [`Tag`].
    Either(Source, Source),
    Constant(u32),
    Take(BoxId),
    Copy(BoxId),
}

pub(super) struct Step {
    pub action: Action,
    pub inputs: Box<[Input]>,
    /// A register is named by its slot.
    pub to: Destination,
    pub site: SiteId,
}

handlers! { op, state, frame, last;
    /// `c` is a [`Step`].
    pub(super) fn step {
        let step = (*op).c.target::<Step>();
        let status = attempt(state, frame, step.site, move |run| step.run(run, frame));
        if status == 0 { next(op, state, frame, 0.0) } else { status }
    }
}

impl Run<'_> {
    #[inline(always)]
    fn local_box(&mut self, id: BoxId) -> &mut Value {
        &mut self.boxes[self.first_box + id as usize]
    }
}

impl Input {
    /// # Safety
    /// `frame` is the frame of the routine that this input is in.
    #[inline(always)]
    unsafe fn fetch(self, run: &mut Run, frame: *const f64) -> Value {
        match self {
            // SAFETY: passed on from the caller.
            Input::Number(source, ty) => Num::new(unsafe { source.read(frame) }, ty).boxed(),
            // SAFETY: as above.
            Input::Either(source, tag) => unsafe { Tag::apply(tag.read(frame), source.read(frame)) },
            Input::Constant(index) => run.links.constants[index as usize].clone(),
            Input::Take(id) => run.local_box(id).take(),
            Input::Copy(id) => run.local_box(id).clone(),
        }
    }
}

impl Step {
    /// # Safety
    /// `run` is the current run, with no reference to it live, and `frame` that of the routine that this step is in.
    #[inline(always)]
    unsafe fn run(&self, run: *mut Run, frame: *mut f64) -> Result<()> {
        // SAFETY: passed on from the caller. No reference to the run outlives its statement.
        unsafe {
            let fetch = |input: &Input| input.fetch(&mut *run, frame);
            let (mut few, mut many);
            let inputs: &mut [Value] = match &*self.inputs {
                inputs @ ([] | [_] | [_, _]) => {
                    few =
                        [inputs.first().map_or(Value::None, fetch), inputs.get(1).map_or(Value::None, fetch)];
                    &mut few[..inputs.len()]
                }
                inputs => {
                    many = inputs.iter().map(fetch).collect::<SmallVec<[Value; 8]>>();
                    &mut many
                }
            };
            let result = self.act(run, inputs)?;
            match self.to {
                Destination::Nowhere => {}
                Destination::Box(id) => *(*run).local_box(id) = result,
                Destination::Register(slot) => {
                    *frame.add(slot as usize) = result
                        .as_number()
                        .ok_or_else(|| (&(*run).tables.sites)[self.site as usize].error())?;
                }
            }
        }
        Ok(())
    }

    /// # Safety
    /// As for [`Step::run`].
    #[inline(always)]
    unsafe fn act(&self, run: *mut Run, inputs: &mut [Value]) -> Result<Value> {
        let mut only = || inputs.first_mut().map(Value::take).unwrap_or_default();
        // SAFETY: passed on from the caller. No reference to the run is held across a callback.
        unsafe {
            let variable = |index: u32| &*(&(*run).links.variables)[index as usize];
            match self.action {
                Action::Move | Action::Unbox => return Ok(only()),
                Action::Apply { operation, mode } => {
                    (*run).meter.mode = mode;
                    return operation.apply(&mut (*run).meter, inputs);
                }
                Action::Modify { mutation, holder, mode } => {
                    (*run).meter.mode = mode;
                    return modify(run, mutation, holder, inputs);
                }
                Action::Load(Holder::Variable(index)) => {
                    return Run::resolve(run, variable(index))?.ok_or_else(|| variable(index).unset_error());
                }
                Action::Load(holder) => return Ok(private_box(&mut *run, holder)?.0.clone()),
                Action::TryLoad { variable: index, into } => {
                    let found = Run::resolve(run, variable(index))?;
                    let was_found = found.map(|value| *(*run).local_box(into) = value).is_some();
                    return Ok(crate::math::ops::flag(was_found).into());
                }
                Action::Host { host, depth } => return Run::call_host(run, host, depth, inputs),
                Action::TakeResult => return Ok((*run).returned.take()),
                Action::Store(Holder::Variable(index)) => variable(index).set(only())?,
                Action::Store(holder) => *private_box(&mut *run, holder)?.0 = only(),
                Action::Result => (*run).returned = only(),
                Action::Pass => {
                    let first = (*run).boxes.len();
                    (*run).resize_boxes(first + inputs.len())?;
                    (&mut (*run).boxes)[first..].swap_with_slice(inputs);
                }
                Action::Release => {}
            }
        }
        Ok(Value::None)
    }
}

#[inline(always)]
fn private_box<'r, 'a>(
    run: &'r mut Run<'a>,
    holder: Holder,
) -> Result<(&'r mut Value, &'r mut crate::limits::Meter<'a>)> {
    let index = match holder {
        Holder::Box(id) => run.first_box + id as usize,
        Holder::Static(id) => id as usize,
        Holder::Variable(_) => return Err(Error::internal("a variable is no box")),
    };
    Ok((&mut run.boxes[index], &mut run.meter))
}

/// # Safety
/// As for [`Step::run`].
unsafe fn modify(run: *mut Run, mutation: &Mutation, holder: Holder, inputs: &mut [Value]) -> Result<Value> {
    // SAFETY: passed on from the caller. A mutation never calls the host.
    unsafe {
        let Holder::Variable(index) = holder else {
            let (value, meter) = private_box(&mut *run, holder)?;
            return (mutation.apply)(meter, value, inputs);
        };
        let variable = &(&(*run).links.variables)[index as usize];
        if let Some(outcome) =
            variable.modify_boxed(|value| (mutation.apply)(&mut (*run).meter, value, inputs))
        {
            return outcome;
        }
        let mut value = Run::resolve(run, variable)?.ok_or_else(|| variable.unset_error())?;
        let result = (mutation.apply)(&mut (*run).meter, &mut value, inputs)?;
        variable.set(value).map(|()| result)
    }
}
