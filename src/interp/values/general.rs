//! The handler that runs any instruction on values.

use std::mem::MaybeUninit;

use super::{Input, Output, Step};
use crate::error::{Error, Result};
use crate::interp::Op;
use crate::interp::handlers::{attempt, handlers, next};
use crate::ir::code::{Action, Holder, Tag};
use crate::ir::{Mutation, Ty};
use crate::runtime::{Place, Run};
use crate::value::Value;

/// More inputs than these take an allocation.
const FEW_INPUTS: usize = 16;

handlers! { op, state, frame, last;
    #[inline(never)]
    pub(in crate::interp) fn step {
        let site = (*op).c.target::<Step>().site;
        let status = attempt(state, frame, site, #[inline(always)] move |run| run_step(op, run, frame));
        if status != 0 {
            return status;
        }
        next(op, state, frame, if let Output::Number = (*op).c.target::<Step>().to { *frame.add((*op).to as usize) } else { 0.0 })
    }
}

/// # Safety
/// `run` is the current run, with no reference to it live, and `frame` that of the routine that `op` is in.
#[inline(always)]
unsafe fn run_step(op: *const Op, run: *mut Run, frame: *mut f64) -> Result<()> {
    // SAFETY: passed on from the caller. No reference to the run outlives its statement. There is room for the
    // inputs, each is set before the slice is made, and all are released.
    unsafe {
        let step = (*op).c.target::<Step>();
        let (mut few, mut many) = (MaybeUninit::<[Value; FEW_INPUTS]>::uninit(), None);
        let count = step.inputs.len();
        let start = if count <= FEW_INPUTS {
            few.as_mut_ptr().cast()
        } else {
            many.insert(Vec::<Value>::with_capacity(count)).as_mut_ptr()
        };
        let mut end: *mut Value = start;
        for input in &*step.inputs {
            end.write(input.fetch(&*run, frame));
            end = end.add(1);
        }
        let inputs = &mut *std::ptr::slice_from_raw_parts_mut(start, count);
        let outcome = match step.action {
            Action::Apply { operation, mode } => {
                (*run).meter.mode = mode;
                operation.apply(&mut (*run).meter, inputs)
            }
            _ => act(&step.action, run, inputs),
        };
        while end > start {
            end = end.sub(1);
            (*end).release();
        }
        let mut result = std::mem::ManuallyDrop::new(outcome?);
        match step.to {
            Output::Box(place) => {
                let place = (*run).boxes.at(place);
                (*place).release();
                place.write(result.take());
            }
            Output::Nowhere => result.release(),
            Output::Number => {
                let Some(number) = result.as_number() else {
                    result.release();
                    return Err((&(*run).tables.sites)[step.site as usize].error());
                };
                *frame.add((*op).to as usize) = number;
            }
        }
    }
    Ok(())
}

impl Input {
    /// # Safety
    /// `frame` is the frame of the running routine, which this input is in.
    #[inline(always)]
    unsafe fn fetch(&self, run: &Run, frame: *const f64) -> Value {
        // SAFETY: passed on from the caller.
        unsafe {
            match *self {
                Input::Copy(place) => (*run.boxes.at(place)).duplicate(),
                Input::Take(place) => (*run.boxes.at(place)).take(),
                Input::Number(source, Ty::Int) => Value::Int(source.read(frame) as i64),
                Input::Number(source, _) => source.read(frame).into(),
                Input::Either(source, tag) => Tag::apply(tag.read(frame), source.read(frame)),
            }
        }
    }
}

/// # Safety
/// As for [`run_step`].
#[inline(never)]
unsafe fn act(action: &Action, run: *mut Run, inputs: &mut [Value]) -> Result<Value> {
    let mut only = || if let [only] = inputs { only.take() } else { Value::None };
    // SAFETY: passed on from the caller. No reference to the run is held across a callback.
    unsafe {
        let variable = |index: u32| &*(&(*run).links.variables)[index as usize];
        match *action {
            Action::Move | Action::Unbox => Ok(only()),
            Action::Modify { mutation, holder, mode } => {
                (*run).meter.mode = mode;
                modify(run, mutation, holder, inputs)
            }
            Action::Load(Holder::Variable(index)) => {
                Run::resolve(run, variable(index))?.ok_or_else(|| variable(index).unset_error())
            }
            Action::TryLoad { variable: index, into } => {
                let found = Run::resolve(run, variable(index))?;
                let place = (*run).boxes.at(Place::of_box(into)?);
                Ok(crate::math::ops::flag(found.map(|value| *place = value).is_some()).into())
            }
            Action::Host { host, depth } => Run::call_host(run, host, depth, inputs),
            Action::Store(Holder::Variable(index)) => variable(index).set(only()).map(|()| Value::None),
            _ => Err(Error::internal("an instruction on values was not assembled")),
        }
    }
}

/// # Safety
/// As for [`run_step`].
#[inline(always)]
unsafe fn modify(run: *mut Run, mutation: &Mutation, holder: Holder, inputs: &mut [Value]) -> Result<Value> {
    // SAFETY: passed on from the caller. A mutation never calls the host.
    unsafe {
        let place = match holder {
            Holder::Box(id) => Place::of_box(id)?,
            Holder::Static(id) => Place::of_static(id)?,
            Holder::Variable(index) => {
                let variable = &(&(*run).links.variables)[index as usize];
                if let Some(outcome) =
                    variable.modify_boxed(|value| (mutation.apply)(&mut (*run).meter, value, inputs))
                {
                    return outcome;
                }
                let mut value = Run::resolve(run, variable)?.ok_or_else(|| variable.unset_error())?;
                let result = (mutation.apply)(&mut (*run).meter, &mut value, inputs)?;
                return variable.set(value).map(|()| result);
            }
        };
        let value = (*run).boxes.at(place);
        (mutation.apply)(&mut (*run).meter, &mut *value, inputs)
    }
}
