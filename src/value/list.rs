//! Lists: shared until changed, then copied.

use std::ops::{Deref, Range};
use std::rc::Rc;

use smallvec::SmallVec;

use super::{Value, dismantle, reserve_with_room};
use crate::error::{Error, Result};
use crate::limits::{Charge, Meter, memory_refused};

/// A vector of up to four numbers takes one allocation.
const INLINE_ITEMS: usize = 4;

#[derive(Clone)]
pub(crate) struct List(Rc<Items>);

struct Items {
    values: SmallVec<[Value; INLINE_ITEMS]>,
    charge: Charge,
}

impl Drop for Items {
    fn drop(&mut self) {
        if self.values.iter().any(Value::is_container) {
            dismantle(self.values.iter_mut());
        }
    }
}

fn bytes_for(capacity: usize) -> usize {
    let spilled = if capacity > INLINE_ITEMS { capacity } else { 0 };
    spilled.saturating_mul(size_of::<Value>()).saturating_add(size_of::<Items>() + 32)
}

impl List {
    #[inline]
    pub fn with_capacity(meter: &Meter, capacity: usize) -> Result<List> {
        let mut list = Items { charge: meter.charge(bytes_for(capacity))?, values: SmallVec::new() };
        if capacity > INLINE_ITEMS {
            list.values.try_grow(capacity).map_err(memory_refused)?;
        }
        Ok(List(Rc::new(list)))
    }

    /// A list of `len` items, for a step each.
    pub fn build(
        meter: &mut Meter,
        len: usize,
        mut item: impl FnMut(&mut Meter, usize) -> Result<Value>,
    ) -> Result<List> {
        let mut list = List::with_capacity(meter, len)?;
        let values = &mut list.own()?.values;
        for index in 0..len {
            meter.work(1)?;
            values.push(item(meter, index)?);
        }
        Ok(list)
    }

    /// Moves a call's arguments into a list. Their steps are part of the code's size.
    pub fn of_arguments(meter: &Meter, arguments: &mut [Value]) -> Result<List> {
        let mut list = List::with_capacity(meter, arguments.len())?;
        list.own()?.values.extend(arguments.iter_mut().map(Value::take));
        Ok(list)
    }

    pub fn copy_of(meter: &mut Meter, items: &[Value]) -> Result<List> {
        List::build(meter, items.len(), |_, index| Ok(items[index].clone()))
    }

    /// Whether both are one list in memory.
    pub fn is(&self, other: &List) -> bool {
        Rc::ptr_eq(&self.0, &other.0)
    }

    pub(super) fn owners(&self) -> usize {
        Rc::strong_count(&self.0)
    }

    /// The items, if nothing else shares them.
    #[inline]
    pub fn unshared_items(&mut self) -> Option<&mut [Value]> {
        Rc::get_mut(&mut self.0).map(|items| items.values.as_mut_slice())
    }

    /// The items, copied first if they are shared.
    #[inline]
    pub fn items_mut(&mut self, meter: &mut Meter) -> Result<&mut [Value]> {
        Ok(&mut self.unshare(meter)?.values)
    }

    /// Leaves the list as it was if it fails.
    #[inline]
    pub fn push(&mut self, meter: &mut Meter, item: Value) -> Result<()> {
        self.make_room(meter, 1)?.values.push(item);
        Ok(())
    }

    /// Leaves the list as it was if it fails.
    pub fn extend(&mut self, meter: &mut Meter, items: &[Value]) -> Result<()> {
        meter.work(items.len())?;
        self.make_room(meter, items.len())?.values.extend(items.iter().cloned());
        Ok(())
    }

    /// Replaces the items in `range`, which lies within the list. Leaves the list as it was if it fails.
    pub fn splice(&mut self, meter: &mut Meter, range: Range<usize>, items: &[Value]) -> Result<()> {
        meter.work(items.len() + range.len())?;
        meter.work_on_bytes(size_of_val(&self[range.end..]))?;
        let values = &mut self.make_room(meter, items.len().saturating_sub(range.len()))?.values;
        values.drain(range.clone());
        values.insert_many(range.start, items.iter().cloned());
        Ok(())
    }

    #[inline]
    fn own(&mut self) -> Result<&mut Items> {
        Rc::get_mut(&mut self.0).ok_or_else(|| Error::internal("a new list is shared"))
    }

    #[inline]
    fn unshare(&mut self, meter: &mut Meter) -> Result<&mut Items> {
        if Rc::strong_count(&self.0) > 1 {
            *self = List::copy_of(meter, self)?;
        }
        self.own()
    }

    #[inline]
    fn make_room(&mut self, meter: &mut Meter, more: usize) -> Result<&mut Items> {
        let items = self.unshare(meter)?;
        let needed = items.values.len().saturating_add(more);
        if needed > items.values.capacity() {
            reserve_with_room(needed, |capacity| {
                items.charge.resize(meter.heap()?, bytes_for(capacity))?;
                items.values.try_grow(capacity).map_err(memory_refused)
            })?;
        }
        Ok(items)
    }
}

impl Deref for List {
    type Target = [Value];

    #[inline]
    fn deref(&self) -> &[Value] {
        &self.0.values
    }
}
