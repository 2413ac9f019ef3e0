//! The handlers for what an operation says of itself in a [`Shortcut`](crate::ir::Shortcut).
//!
//! Unless one says otherwise, `a` is the place of the container, and the step has the keys.

use std::sync::atomic::Ordering::Relaxed;

use super::general::step;
use super::moves::{COPY, TAKE, obtain};
use super::numbers::deliver;
use super::{Key, Step, at, boxes, float, fuel, kind, put};
use crate::interp::handlers::{handlers, next};
use crate::interp::{Handler, Op, Word};
use crate::ir::Variable;
use crate::math::ops::flag;
use crate::value::{Map, Short, Text, Value, Words};

/// As the kind of a key: whichever it has, and with every way to look for it.
const ANY: u8 = u8::MAX;
/// As the kind of a key: a box that holds a short string. `BOX` is then one that holds a float.
const NAME: u8 = ANY - 1;
/// In place of the kind of a key: the operation loads a variable.
pub(in crate::interp) const VARIABLE: u8 = ANY - 2;

const STEPS_PER_KEY: i64 = Map::STEPS_PER_KEY as i64;

/// The bits of `extra`, above the way of a value that is stored.
pub(in crate::interp) const TAKES_FIRST: u32 = 1 << 8;
pub(in crate::interp) const IN_VARIABLE: u32 = 1 << 9;
pub(in crate::interp) const NEGATES: u32 = 1 << 10;

/// A whole number as it is, and any other as a position past every end, even when a length is added to it.
#[inline(always)]
fn whole(number: f64) -> i64 {
    /// Adding it leaves a small whole number in the low bits.
    const SHIFT: f64 = (3u64 << 51) as f64;
    let shifted = number + SHIFT;
    if shifted - SHIFT == number {
        (shifted.to_bits() as i64).wrapping_sub(SHIFT.to_bits() as i64)
    } else {
        i64::MIN
    }
}

/// The position that a key stands for among `len` items; past the end if there is none.
///
/// # Safety
/// The contract of `Handler`. Unless `KIND` is `ANY`, it is that of the key, and `word` is its word.
#[inline(always)]
unsafe fn position<const KIND: u8>(
    key: *const Key,
    word: Word,
    len: usize,
    state: *mut (),
    frame: *const f64,
) -> usize {
    // SAFETY: passed on from the caller.
    unsafe {
        let (kind, word) =
            if KIND == ANY { ((*key).operand.kind, (*key).operand.word) } else { (KIND, word) };
        if kind == kind::FIXED {
            return (*key).position;
        }
        let Some(number) = float(kind, word, state, frame) else { return usize::MAX };
        let mut position = whole(number);
        if KIND == ANY && position < 0 {
            position += len as i64;
        }
        if position as u64 <= usize::MAX as u64 { position as usize } else { usize::MAX }
    }
}

/// # Safety
/// As for [`position`].
#[inline(always)]
unsafe fn name(key: &Key, state: *mut ()) -> Option<Short> {
    match key.operand.kind {
        // SAFETY: passed on from the caller.
        kind::BOX => unsafe { (*boxes(state).local(key.operand.word.0 as usize)).short() },
        kind::FIXED if key.name != Short::NOTHING => Some(key.name),
        _ => None,
    }
}

#[inline(always)]
fn search(map: &Map, key: &Key, name: Short) -> Option<*mut Value> {
    let position = map.position_of_short(name)?;
    if key.operand.kind == kind::FIXED {
        key.hint.store(position as u32, Relaxed);
    }
    map.place_under(name, position)
}

/// Where the item under a key is, and the steps for finding it. With `to_change`, the container must not be shared.
///
/// # Safety
/// As for [`position`].
#[inline(always)]
unsafe fn locate<const KIND: u8>(
    container: &Value,
    key: *const Key,
    word: Word,
    to_change: bool,
    state: *mut (),
    frame: *const f64,
) -> Option<(*mut Value, i64)> {
    // SAFETY: passed on from the caller.
    unsafe {
        if KIND == NAME {
            let Value::Map(map) = container else { return None };
            if to_change && map.owners() > 1 {
                return None;
            }
            let name = (*boxes(state).local(word.0 as usize)).short()?;
            return Some((map.find_short(name)?, STEPS_PER_KEY));
        }
        if (KIND == kind::FIXED || KIND == ANY)
            && let Some(map) = container.as_map()
        {
            if to_change && map.owners() > 1 {
                return None;
            }
            if let Some(place) = map.place_under((*key).name, (*key).hint.load(Relaxed) as usize) {
                return Some((place, STEPS_PER_KEY));
            }
            if KIND == ANY
                && let Some(name) = name(&*key, state)
                && let Some(place) = search(map, &*key, name)
            {
                return Some((place, STEPS_PER_KEY));
            }
        } else if let Some(list) = container.as_list()
            && !(to_change && list.owners() > 1)
            && let Some(place) = list.place(position::<KIND>(key, word, list.len(), state, frame))
        {
            return Some((place, 0));
        }
        None
    }
}

/// The step's first key. For a fixed one, `b` leads there sooner.
///
/// # Safety
/// The contract of `Handler`.
#[inline(always)]
unsafe fn first_key<const KIND: u8>(op: *const Op) -> *const Key {
    // SAFETY: passed on from the caller.
    unsafe {
        if KIND == kind::FIXED { (*op).b.address().cast() } else { (*op).c.target::<Step>().keys.as_ptr() }
    }
}

/// Whether [`let_go`] can drop it.
///
/// # Safety
/// It is a list, a map or a string.
#[inline(always)]
unsafe fn outlives_box(value: &Value) -> bool {
    // SAFETY: passed on from the caller.
    value.short().is_some() || unsafe { value.known_counter() }.get() > 1
}

/// # Safety
/// The place holds a value that [`outlives_box`].
#[inline(always)]
unsafe fn let_go(place: *mut Value) {
    // SAFETY: passed on from the caller.
    unsafe {
        if (*place).short().is_none() {
            let owners = (*place).known_counter();
            owners.set(owners.get() - 1);
            Words::NONE.write(place);
        }
    }
}

/// Where the item at the end of a step's keys is, if nothing on the way is shared. Also gives the steps for finding
/// it once, and those for the last key.
///
/// # Safety
/// The contract of `Handler`.
#[inline(always)]
unsafe fn descend(op: *const Op, state: *mut (), frame: *const f64) -> Option<(*mut Value, i64, i64)> {
    // SAFETY: passed on from the caller.
    unsafe {
        let (mut place, mut steps, mut last_steps) = (root(op, state)?, 0, 0);
        for key in &*(*op).c.target::<Step>().keys {
            (place, last_steps) = locate::<ANY>(&*place, key, (*op).b, true, state, frame)?;
            steps += last_steps;
        }
        Some((place, steps, last_steps))
    }
}

/// Where the value is that a mutation changes: `a` is a variable or a place.
///
/// # Safety
/// The contract of `Handler`.
#[inline(always)]
unsafe fn root(op: *const Op, state: *mut ()) -> Option<*mut Value> {
    // SAFETY: passed on from the caller.
    unsafe {
        if (*op).extra & IN_VARIABLE == 0 {
            return Some(at(state, &(*op).a));
        }
        let variable = (*op).a.target::<Variable>();
        if variable.shape.get() == crate::ir::Shape::Boxed { Some(variable.boxed_place()) } else { None }
    }
}

handlers! { op, state, frame, last;
    /// `b` is the key's word, or a fixed key. `to` is the offset of a box.
    #[inline(never)]
    fn item[const KIND: u8, const TAKES: bool] {
        let container = at(state, &(*op).a);
        let Some((item, steps)) = locate::<KIND>(&*container, first_key::<KIND>(op), (*op).b, false, state, frame) else {
            return match KIND {
                ANY => character(op, state, frame, last),
                kind::BOX => item::<NAME, TAKES>(op, state, frame, last),
                _ => item::<ANY, TAKES>(op, state, frame, last),
            };
        };
        if (steps > 0 && *fuel(state) < steps) || (TAKES && !outlives_box(&*container)) {
            return step(op, state, frame, last);
        }
        let Some(item) = (*item).share() else { return step(op, state, frame, last) };
        *fuel(state) -= steps;
        if TAKES {
            let_go(container);
        }
        put(op, state, frame, boxes(state).local((*op).to as usize), item)
    }

    /// Also does the next operation, which takes an item of this one's result.
    fn item_of_item[const FIRST: u8, const SECOND: u8] {
        let alone = match FIRST {
            VARIABLE => super::moves::load,
            kind::BOX => item::<{ kind::BOX }, false>,
            _ => item::<ANY, false>,
        };
        let (middle, first_steps) = if FIRST == VARIABLE {
            ((*op).a.target::<Variable>().boxed_place(), 0)
        } else {
            let Some(found) = locate::<FIRST>(&*at(state, &(*op).a), first_key::<FIRST>(op), (*op).b, false, state, frame) else { return alone(op, state, frame, last) };
            found
        };
        let second = op.add(1);
        let Some((item, steps)) = locate::<SECOND>(&*middle, first_key::<SECOND>(second), (*second).b, false, state, frame) else {
            return alone(op, state, frame, last);
        };
        let steps = first_steps + steps;
        // The box between the two is passed by, so it must not hold something that was to be dropped.
        if (steps > 0 && *fuel(state) < steps) || !(*boxes(state).local((*op).to as usize)).is_plain() {
            return alone(op, state, frame, last);
        }
        let Some(item) = (*item).share() else { return alone(op, state, frame, last) };
        *fuel(state) -= steps;
        put(second, state, frame, boxes(state).local((*second).to as usize), item)
    }

    #[inline(never)]
    fn character {
        const STEPS: i64 = Text::STEPS_PER_ASCII_POSITION as i64;
        let (container, key) = (at(state, &(*op).a), first_key::<ANY>(op));
        let takes = (*op).extra & TAKES_FIRST != 0;
        let Value::Text(text) = &*container else { return step(op, state, frame, last) };
        if *fuel(state) < STEPS || (*key).name != Short::NOTHING || (takes && !outlives_box(&*container)) {
            return step(op, state, frame, last);
        }
        let Some(found) = text.ascii_at(position::<ANY>(key, (*op).b, text.len(), state, frame)) else { return step(op, state, frame, last) };
        *fuel(state) -= STEPS;
        if takes {
            let_go(container);
        }
        put(op, state, frame, boxes(state).local((*op).to as usize), found)
    }

    /// With `GIVES_ITEM`, `b` is the fallback and `to` the offset of a box; without, `to` is a slot.
    pub(in crate::interp) fn look_up[const GIVES_ITEM: bool] {
        let (container, key) = (at(state, &(*op).a), &*first_key::<ANY>(op));
        let takes = (*op).extra & TAKES_FIRST != 0;
        let (Value::Map(map), Some(name)) = (&*container, name(key, state)) else { return step(op, state, frame, last) };
        if *fuel(state) < STEPS_PER_KEY || map.is_sorted() || (takes && map.owners() == 1) {
            return step(op, state, frame, last);
        }
        let found = map.find_short(name);
        let result = match found {
            _ if !GIVES_ITEM => Some(Words::NONE),
            Some(item) => (*item).share(),
            None => obtain((*op).extra as u8, &(*op).b, state, frame),
        };
        let Some(result) = result else { return step(op, state, frame, last) };
        *fuel(state) -= STEPS_PER_KEY;
        if takes {
            let_go(container);
        }
        if GIVES_ITEM {
            put(op, state, frame, boxes(state).local((*op).to as usize), result)
        } else {
            deliver(op, state, frame, flag(found.is_some()), false)
        }
    }

    pub(in crate::interp) fn length {
        let (container, takes) = (at(state, &(*op).a), (*op).extra & TAKES_FIRST != 0);
        let len = match &*container {
            Value::List(list) => list.len(),
            Value::Text(text) if text.is_ascii() => text.len(),
            _ => return step(op, state, frame, last),
        };
        if takes {
            if !outlives_box(&*container) {
                return step(op, state, frame, last);
            }
            let_go(container);
        }
        deliver(op, state, frame, len as isize as f64, false)
    }

    /// `a` and `b` are places.
    pub(in crate::interp) fn equal {
        let (a, b) = (&*at(state, &(*op).a), &*at(state, &(*op).b));
        let is_equal = match (a.short(), a, b) {
            (Some(text), _, _) if b.is_plain() => text.is(b),
            (_, Value::Float(a), Value::Float(b)) => a == b,
            (_, _, Value::None) if a.is_plain() || (*op).extra & TAKES_FIRST == 0 => matches!(a, Value::None),
            _ => return step(op, state, frame, last),
        };
        deliver(op, state, frame, flag(is_equal != ((*op).extra & NEGATES != 0)), false)
    }

    /// Stores with one key, in a box. `b` is as for [`item`].
    #[inline(never)]
    fn store[const KIND: u8, const WAY: u8] {
        let Some((place, steps)) = locate::<KIND>(&*at(state, &(*op).a), first_key::<KIND>(op), (*op).b, true, state, frame) else {
            return if KIND == kind::BOX { store::<NAME, ANY>(op, state, frame, last) } else { store_at_any_depth(op, state, frame, last) };
        };
        if steps > 0 && *fuel(state) < steps {
            return step(op, state, frame, last);
        }
        let Some(value) = obtain(if WAY == ANY { (*op).extra as u8 } else { WAY }, &(*op).c.target::<Step>().stored, state, frame) else { return step(op, state, frame, last) };
        *fuel(state) -= steps;
        put(op, state, frame, place, value)
    }

    #[inline(never)]
    pub(in crate::interp) fn store_at_any_depth {
        let details = (*op).c.target::<Step>();
        let Some((place, steps, last_steps)) = descend(op, state, frame) else { return step(op, state, frame, last) };
        let steps = 2 * steps - last_steps;
        if *fuel(state) < steps {
            return step(op, state, frame, last);
        }
        let Some(value) = obtain((*op).extra as u8, &details.stored, state, frame) else { return step(op, state, frame, last) };
        *fuel(state) -= steps;
        put(op, state, frame, place, value)
    }

    /// `b` is the place of the list that the script names, which should be the one that is stored.
    pub(in crate::interp) fn append[const HAS_KEYS: bool] {
        let (named, takes) = (at(state, &(*op).b), (*op).extra & TAKES_FIRST != 0);
        let found = if HAS_KEYS { descend(op, state, frame) } else { root(op, state).map(#[inline(always)] |root| (root, 0, 0)) };
        let Some((place, steps, _)) = found else { return step(op, state, frame, last) };
        let steps = 3 * steps + 1;
        let (Some(list), Some(other)) = ((*place).as_list(), (*named).as_list()) else { return step(op, state, frame, last) };
        if !(list.is(other) && list.owners() == 1 + usize::from(takes) && list.has_room() && *fuel(state) >= steps) {
            return step(op, state, frame, last);
        }
        let Some(value) = obtain((*op).extra as u8, &(*op).c.target::<Step>().stored, state, frame) else { return step(op, state, frame, last) };
        *fuel(state) -= steps;
        list.push_words(value);
        if takes {
            let_go(named);
        }
        next(op, state, frame, last)
    }
}

macro_rules! with_kind {
    ($kind:expr, $name:ident => $body:expr) => {
        with_kind!($kind, $name => $body, [SLOT BOX FIXED])
    };
    ($kind:expr, $name:ident => $body:expr, [$($known:ident)*]) => {
        match $kind {
            $(kind::$known => {
                const $name: u8 = kind::$known;
                Some($body)
            })*
            _ => None,
        }
    };
}

pub(in crate::interp) fn item_for(key_kind: u8, takes: bool) -> Handler {
    let made_for_kind = with_kind!(key_kind, KIND => [item::<KIND, false> as Handler, item::<KIND, true>]);
    made_for_kind.unwrap_or([item::<ANY, false>, item::<ANY, true>])[usize::from(takes)]
}

/// `first` is the kind of a key, or [`VARIABLE`].
pub(in crate::interp) fn item_of_item_for(first: u8, second: u8) -> Option<Handler> {
    if first == VARIABLE {
        return with_kind!(second, SECOND => item_of_item::<VARIABLE, SECOND> as Handler);
    }
    with_kind!(first, FIRST => with_kind!(second, SECOND => item_of_item::<FIRST, SECOND> as Handler))?
}

/// For one key, and a container in a box.
pub(in crate::interp) fn store_for(key_kind: u8, way: u8) -> Handler {
    let made_for_kind = with_kind!(key_kind, KIND => match way {
        TAKE => store::<KIND, TAKE> as Handler,
        COPY => store::<KIND, COPY>,
        kind::SLOT => store::<KIND, { kind::SLOT }>,
        _ => store::<KIND, { kind::CELL }>,
    });
    made_for_kind.unwrap_or(store_at_any_depth)
}
