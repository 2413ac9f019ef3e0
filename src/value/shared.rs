//! Containers that are shared by reference and may hold themselves, and the collector that reclaims their cycles.
//!
//! Counting references frees everything else. The collector finds the cells that only one another refer to, by
//! subtracting the references that it can see from each count (Bacon and Rajan's trial deletion), so it needs no
//! list of roots and may run in the middle of any operation.

use std::cell::{Cell, RefCell};
use std::rc::{Rc, Weak};

use foldhash::fast::RandomState;
use indexmap::IndexMap;

use super::{Value, dismantle};
use crate::error::{Error, Result};
use crate::limits::{Charge, Meter};

/// A reference to a cell, which holds a list or a map. Every clone sees every change.
#[derive(Clone)]
pub(crate) struct Shared(Rc<SharedCell>);

struct SharedCell {
    content: RefCell<Value>,
    _charge: Charge,
}

impl Drop for SharedCell {
    fn drop(&mut self) {
        dismantle(std::iter::once(self.content.get_mut()));
    }
}

/// With its entry in the heap's list, and the collector's for it.
const BYTES_PER_CELL: usize = size_of::<SharedCell>() + 96;

impl Shared {
    pub fn new(meter: &Meter, content: Value) -> Result<Shared> {
        let heap = meter.heap()?;
        heap.cells.collect_if_grown(|| heap.used());
        let cell =
            Rc::new(SharedCell { content: RefCell::new(content), _charge: meter.charge(BYTES_PER_CELL)? });
        heap.cells.add(Rc::downgrade(&cell));
        Ok(Shared(cell))
    }

    /// Whether both refer to one cell.
    pub fn is(&self, other: &Shared) -> bool {
        Rc::ptr_eq(&self.0, &other.0)
    }

    pub fn address(&self) -> usize {
        Rc::as_ptr(&self.0).addr()
    }

    /// The content as it is now; none during [`Shared::change`]. A change while this lives has to copy it.
    #[inline]
    pub fn content(&self) -> Value {
        self.0.content.try_borrow().map(|content| content.clone()).unwrap_or_default()
    }

    /// Changes the content in place. `change` may not look into this cell by another way.
    #[inline]
    pub fn change<T>(&self, change: impl FnOnce(&mut Value) -> Result<T>) -> Result<T> {
        change(
            &mut *self
                .0
                .content
                .try_borrow_mut()
                .map_err(|_| Error::internal("a container is changed twice at once"))?,
        )
    }

    /// The content, if nothing else refers to the cell.
    pub(super) fn take_if_last(self) -> Option<Value> {
        Rc::into_inner(self.0).map(|cell| cell.content.take())
    }
}

/// Below this the heap is not worth a collection.
const UNCOLLECTED_BYTES: usize = 256 << 10;

/// All the cells of one heap.
#[derive(Default)]
pub(crate) struct Cells {
    all: RefCell<Vec<Weak<SharedCell>>>,
    bytes_after_collection: Cell<usize>,
}

/// A container that the collector has met.
struct Met {
    value: Value,
    /// The references to it from other containers that were met.
    explained: usize,
    is_live: bool,
}

/// Calls `visit` with each container in `container`. A cell that is being changed shows none, so they stay.
fn each_child(container: &Value, mut visit: impl FnMut(&Value)) {
    let mut visit_container = |item: &Value| item.is_container().then(|| visit(item));
    match container {
        Value::Shared(shared) => drop(shared.0.content.try_borrow().map(|content| visit_container(&content))),
        _ => {
            (0..).map_while(|index| container.entry(index)).for_each(|(_, item)| drop(visit_container(item)))
        }
    }
}

impl Value {
    /// A container's count of references.
    fn owners(&self) -> usize {
        match self {
            Value::List(list) => list.owners(),
            Value::Map(map) => map.owners(),
            Value::Shared(shared) => Rc::strong_count(&shared.0),
            _ => 0,
        }
    }
}

impl Cells {
    fn add(&self, cell: Weak<SharedCell>) {
        let mut all = self.all.borrow_mut();
        if all.len() == all.capacity() {
            all.retain(|cell| cell.strong_count() > 0);
            let live = all.len();
            all.reserve(live);
        }
        all.push(cell);
    }

    pub fn is_empty(&self) -> bool {
        self.all.borrow().is_empty()
    }

    /// Collects each time the heap has doubled, which keeps the work in proportion to what is allocated.
    pub fn collect_if_grown(&self, used: impl Fn() -> usize) {
        self.bytes_after_collection.update(|bytes| bytes.min(used()));
        if used() > UNCOLLECTED_BYTES + 2 * self.bytes_after_collection.get() {
            self.collect();
            self.bytes_after_collection.set(used());
        }
    }

    /// Empties the cells that nothing outside them refers to.
    pub fn collect(&self) {
        let meet = |value: &Value| Met { value: value.clone(), explained: 0, is_live: false };
        let cells = self
            .all
            .borrow()
            .iter()
            .filter_map(Weak::upgrade)
            .map(|cell| Value::Shared(Shared(cell)))
            .collect::<Vec<Value>>();
        let mut met: IndexMap<_, Met, RandomState> =
            cells.into_iter().map(|cell| (cell.identity(), meet(&cell))).collect();
        let mut next = 0;
        while let Some(container) = met.get_index(next).map(|(_, container)| container.value.clone()) {
            each_child(&container, |child| {
                met.entry(child.identity()).or_insert_with(|| meet(child)).explained += 1
            });
            next += 1;
        }
        // The table itself holds one reference to each.
        let mut live: Vec<usize> =
            (0..met.len()).filter(|&index| met[index].value.owners() > met[index].explained + 1).collect();
        while let Some(index) = live.pop() {
            if !std::mem::replace(&mut met[index].is_live, true) {
                each_child(&met[index].value, |child| {
                    live.extend(met.get_index_of(&child.identity()).filter(|&child| !met[child].is_live))
                });
            }
        }
        for container in met.into_values().filter(|container| !container.is_live) {
            if let Value::Shared(shared) = &container.value {
                drop(shared.change(|content| Ok(content.take())));
            }
        }
    }

    /// Empties every cell, when nothing will read one again.
    pub fn clear(&self) {
        for cell in self.all.take().iter().filter_map(Weak::upgrade) {
            drop(Shared(cell).change(|content| Ok(content.take())));
        }
    }
}
