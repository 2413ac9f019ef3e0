//! Maps, in insertion order or sorted by key: shared until changed, then copied.

use std::hash::{Hash, Hasher};
use std::ops::Range;
use std::rc::Rc;

use foldhash::fast::RandomState;
use indexmap::{Equivalent, IndexMap};

use super::sorted::{KeyOrder, Sorted};
use super::{Value, dismantle, reserve_with_room};
use crate::error::{Error, Result};
use crate::limits::{Charge, Meter, memory_refused};

/// The hasher is seeded at random and no order shows a hash, so a script cannot choose keys that collide.
#[derive(Clone)]
pub(crate) struct Map(Rc<Entries>);

struct Entries {
    table: IndexMap<Key, Value, RandomState>,
    /// A sorted map has its entries here, and none in the table.
    sorted: Option<Box<Sorted>>,
    /// The number of entries that `charge` pays for.
    paid: usize,
    charge: Charge,
}

impl Entries {
    fn items_mut(&mut self) -> impl Iterator<Item = &mut Value> {
        self.table.values_mut().chain(self.sorted.iter_mut().flat_map(|sorted| sorted.items_mut()))
    }
}

impl Drop for Entries {
    fn drop(&mut self) {
        dismantle(self.items_mut());
    }
}

/// A string or a number.
struct Key(Value);

/// What makes two keys the same: an int is the float of its value, and -0 is 0.
#[derive(Hash, PartialEq, Eq)]
pub(super) enum KeyIdentity<'a> {
    Text(&'a [u8]),
    Number(u64),
}

impl KeyIdentity<'_> {
    pub(super) fn of_number(number: f64) -> KeyIdentity<'static> {
        KeyIdentity::Number(if number.is_nan() { f64::NAN } else { number + 0.0 }.to_bits())
    }

    #[inline]
    fn of(key: &Value) -> KeyIdentity<'_> {
        match key {
            Value::Text(text) => KeyIdentity::Text(text.as_bytes()),
            other => KeyIdentity::of_number(other.as_number().unwrap_or(f64::NAN)),
        }
    }
}

impl Hash for Key {
    fn hash<H: Hasher>(&self, hasher: &mut H) {
        KeyIdentity::of(&self.0).hash(hasher);
    }
}

impl PartialEq for Key {
    fn eq(&self, other: &Key) -> bool {
        KeyIdentity::of(&self.0) == KeyIdentity::of(&other.0)
    }
}

impl Eq for Key {}

impl Equivalent<Key> for KeyIdentity<'_> {
    #[inline]
    fn equivalent(&self, key: &Key) -> bool {
        *self == KeyIdentity::of(&key.0)
    }
}

/// An entry with its hash, and its share of an index that is at least half full.
const BYTES_PER_ENTRY: usize = 2 * size_of::<Value>() + 8 + 20;

fn bytes_for(capacity: usize) -> usize {
    capacity.saturating_mul(BYTES_PER_ENTRY).saturating_add(size_of::<Entries>() + 96)
}

/// Spends the steps for one look-up, which may miss the cache, and for hashing its key.
#[inline]
fn work_on_key(meter: &mut Meter, key: &Value) -> Result<()> {
    meter.work(2)?;
    if let Value::Text(text) = key { meter.work_on_bytes(text.len()) } else { Ok(()) }
}

impl Map {
    pub fn with_capacity(meter: &Meter, capacity: usize) -> Result<Map> {
        let mut entries = Entries {
            charge: meter.charge(bytes_for(capacity))?,
            paid: capacity,
            table: IndexMap::default(),
            sorted: None,
        };
        entries.table.try_reserve_exact(capacity).map_err(memory_refused)?;
        Ok(Map(Rc::new(entries)))
    }

    /// A map that keeps its keys in `order`. It finds no key that the order does not admit, and must be given none.
    pub fn sorted(meter: &Meter, order: KeyOrder, capacity: usize) -> Result<Map> {
        Map::of_sorted(meter, Sorted::with_capacity(meter, order, capacity)?)
    }

    fn of_sorted(meter: &Meter, sorted: Sorted) -> Result<Map> {
        let (charge, sorted) = (meter.charge(bytes_for(0))?, Some(Box::new(sorted)));
        Ok(Map(Rc::new(Entries { table: IndexMap::default(), sorted, paid: 0, charge })))
    }

    /// Absent for a map in insertion order.
    pub fn order(&self) -> Option<KeyOrder> {
        self.0.sorted.as_ref().map(|sorted| sorted.order)
    }

    /// What [`Map::entry`] costs beyond an array's look-up, for a caller that calls it in bulk.
    pub fn steps_per_entry(&self) -> usize {
        self.0.sorted.as_ref().map_or(0, |sorted| sorted.levels() / 4)
    }

    pub(super) fn address(&self) -> usize {
        Rc::as_ptr(&self.0).addr()
    }

    pub(super) fn owners(&self) -> usize {
        Rc::strong_count(&self.0)
    }

    pub fn len(&self) -> usize {
        self.0.sorted.as_ref().map_or(self.0.table.len(), |sorted| sorted.len())
    }

    pub fn entry(&self, index: usize) -> Option<(&Value, &Value)> {
        let in_table = self.0.table.get_index(index).map(|(key, item)| (&key.0, item));
        in_table.or_else(|| self.0.sorted.as_ref()?.entry(index))
    }

    pub fn entries(&self) -> impl Iterator<Item = (&Value, &Value)> {
        (0..).map_while(|index| self.entry(index))
    }

    #[inline]
    pub fn get(&self, meter: &mut Meter, key: &Value) -> Result<Option<&Value>> {
        if let Some(sorted) = &self.0.sorted {
            return sorted.get(meter, key);
        }
        work_on_key(meter, key)?;
        Ok(self.0.table.get(&KeyIdentity::of(key)))
    }

    /// The item under `key`, after copying the map if it is shared.
    pub fn get_mut(&mut self, meter: &mut Meter, key: &Value) -> Result<Option<&mut Value>> {
        work_on_key(meter, key)?;
        let entries = self.unshare(meter)?;
        match &mut entries.sorted {
            Some(sorted) => sorted.get_mut(meter, key),
            None => Ok(entries.table.get_mut(&KeyIdentity::of(key))),
        }
    }

    /// A key that is there keeps its place and its spelling. Leaves the map as it was if it fails.
    pub fn insert(&mut self, meter: &mut Meter, key: Value, item: Value) -> Result<()> {
        work_on_key(meter, &key)?;
        let entries = self.unshare(meter)?;
        if let Some(sorted) = &mut entries.sorted {
            return sorted.insert(meter, key, item);
        }
        let len = entries.table.len();
        if len == entries.paid && !entries.table.contains_key(&KeyIdentity::of(&key)) {
            entries.paid = reserve_with_room(len + 1, |capacity| {
                entries.charge.resize(meter.heap()?, bytes_for(capacity))?;
                entries.table.try_reserve_exact(capacity - len).map_err(memory_refused)?;
                Ok(capacity)
            })?;
        }
        entries.table.insert(Key(key), item);
        Ok(())
    }

    /// Gives the item that was under `key`. The others keep their order, which costs steps for those after it.
    pub fn remove(&mut self, meter: &mut Meter, key: &Value) -> Result<Option<Value>> {
        work_on_key(meter, key)?;
        if let Some(sorted) = &self.0.sorted {
            let (position, Some(_)) = sorted.locate(meter, key)? else { return Ok(None) };
            meter.work(sorted.levels())?;
            return Ok(self.unshare(meter)?.sorted.as_mut().map(|sorted| sorted.remove_at(position)));
        }
        let Some(index) = self.0.table.get_index_of(&KeyIdentity::of(key)) else { return Ok(None) };
        meter.work((self.len() - index) / 4)?;
        Ok(self.unshare(meter)?.table.shift_remove_index(index).map(|(_, item)| item))
    }

    fn tree(&self) -> Result<&Sorted> {
        self.0.sorted.as_deref().ok_or_else(|| Error::internal("a map in insertion order has no ranges"))
    }

    /// The positions of a sorted map's keys from `low` to `high`, both included.
    pub fn positions(&self, meter: &mut Meter, low: &Value, high: &Value) -> Result<Range<usize>> {
        let sorted = self.tree()?;
        let ((start, _), (below_high, at_high)) = (sorted.locate(meter, low)?, sorted.locate(meter, high)?);
        let end = if sorted.order.admits(low) { below_high + usize::from(at_high.is_some()) } else { 0 };
        Ok(start..end.max(start))
    }

    /// A copy of the entries at `positions`, which lie within this sorted map.
    pub fn slice(&self, meter: &mut Meter, positions: Range<usize>) -> Result<Map> {
        let copy = self.tree()?.select(meter, positions.len(), positions)?;
        Map::of_sorted(meter, copy)
    }

    /// Removes the entries at `positions`, which lie within this sorted map. Leaves it as it was if it fails.
    pub fn remove_positions(&mut self, meter: &mut Meter, positions: Range<usize>) -> Result<()> {
        let (sorted, len) = (self.tree()?, self.len());
        let one_by_one = positions.len() * sorted.levels();
        if one_by_one > len {
            let kept = (0..positions.start).chain(positions.end..len);
            let kept = sorted.select(meter, len - positions.len(), kept)?;
            *self = Map::of_sorted(meter, kept)?;
        } else if !positions.is_empty() {
            meter.work(one_by_one)?;
            if let Some(sorted) = &mut self.unshare(meter)?.sorted {
                positions.rev().for_each(|position| drop(sorted.remove_at(position)));
            }
        }
        Ok(())
    }

    /// The items, if nothing else shares them.
    pub(super) fn unshared_items(&mut self) -> Option<impl Iterator<Item = &mut Value>> {
        Rc::get_mut(&mut self.0).map(Entries::items_mut)
    }

    fn copy(&self, meter: &mut Meter) -> Result<Map> {
        if self.order().is_some() {
            return self.slice(meter, 0..self.len());
        }
        let mut copy = Map::with_capacity(meter, self.len())?;
        for (key, item) in self.entries() {
            copy.insert(meter, key.clone(), item.clone())?;
        }
        Ok(copy)
    }

    fn unshare(&mut self, meter: &mut Meter) -> Result<&mut Entries> {
        if Rc::strong_count(&self.0) > 1 {
            *self = self.copy(meter)?;
        }
        Rc::get_mut(&mut self.0).ok_or_else(|| Error::internal("a new map is shared"))
    }
}
