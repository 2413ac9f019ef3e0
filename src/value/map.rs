//! Maps in insertion order: shared until changed, then copied.

use std::hash::{Hash, Hasher};
use std::rc::Rc;

use foldhash::fast::RandomState;
use indexmap::{Equivalent, IndexMap};

use super::{Value, dismantle, reserve_with_room};
use crate::error::{Error, Result};
use crate::limits::{Charge, Meter, memory_refused};

/// The hasher is seeded at random and no order shows a hash, so a script cannot choose keys that collide.
#[derive(Clone)]
pub(crate) struct Map(Rc<Entries>);

struct Entries {
    table: IndexMap<Key, Value, RandomState>,
    /// The number of entries that `charge` pays for.
    paid: usize,
    charge: Charge,
}

impl Drop for Entries {
    fn drop(&mut self) {
        dismantle(self.table.values_mut());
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
        };
        entries.table.try_reserve_exact(capacity).map_err(memory_refused)?;
        Ok(Map(Rc::new(entries)))
    }

    pub(super) fn address(&self) -> usize {
        Rc::as_ptr(&self.0).addr()
    }

    pub(super) fn owners(&self) -> usize {
        Rc::strong_count(&self.0)
    }

    pub fn len(&self) -> usize {
        self.0.table.len()
    }

    pub fn entry(&self, index: usize) -> Option<(&Value, &Value)> {
        self.0.table.get_index(index).map(|(key, item)| (&key.0, item))
    }

    pub fn entries(&self) -> impl Iterator<Item = (&Value, &Value)> {
        self.0.table.iter().map(|(key, item)| (&key.0, item))
    }

    #[inline]
    pub fn get(&self, meter: &mut Meter, key: &Value) -> Result<Option<&Value>> {
        work_on_key(meter, key)?;
        Ok(self.0.table.get(&KeyIdentity::of(key)))
    }

    /// The item under `key`, after copying the map if it is shared.
    pub fn get_mut(&mut self, meter: &mut Meter, key: &Value) -> Result<Option<&mut Value>> {
        work_on_key(meter, key)?;
        Ok(self.unshare(meter)?.table.get_mut(&KeyIdentity::of(key)))
    }

    /// A key that is there keeps its place. Leaves the map as it was if it fails.
    pub fn insert(&mut self, meter: &mut Meter, key: Value, item: Value) -> Result<()> {
        work_on_key(meter, &key)?;
        let entries = self.unshare(meter)?;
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
        let Some(index) = self.0.table.get_index_of(&KeyIdentity::of(key)) else { return Ok(None) };
        meter.work((self.len() - index) / 4)?;
        Ok(self.unshare(meter)?.table.shift_remove_index(index).map(|(_, item)| item))
    }

    /// The items, if nothing else shares them.
    pub(super) fn unshared_items(&mut self) -> Option<impl Iterator<Item = &mut Value>> {
        Rc::get_mut(&mut self.0).map(|entries| entries.table.values_mut())
    }

    fn unshare(&mut self, meter: &mut Meter) -> Result<&mut Entries> {
        if Rc::strong_count(&self.0) > 1 {
            let mut copy = Map::with_capacity(meter, self.len())?;
            for (key, item) in self.entries() {
                copy.insert(meter, key.clone(), item.clone())?;
            }
            *self = copy;
        }
        Rc::get_mut(&mut self.0).ok_or_else(|| Error::internal("a new map is shared"))
    }
}
