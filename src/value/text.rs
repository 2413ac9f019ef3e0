//! Strings. Short ones allocate nothing, adding to the end costs only what is added, and positions count
//! characters in constant time.

use std::cell::{Cell, OnceCell, RefCell};
use std::ops::{Deref, Range};
use std::rc::Rc;

use smallvec::SmallVec;

use super::reserve_with_room;
use crate::error::{Result, error};
use crate::limits::{Charge, Meter, memory_refused};

/// What fits in a value beside its tag and a length.
const INLINE_BYTES: usize = 14;
/// A string's length is held in 32 bits.
const MAX_BYTES: usize = u32::MAX as usize;
/// Characters from one mark of a buffer's index to the next.
const MARK_SPACING: usize = 32;

#[derive(Clone)]
pub(crate) struct Text(Storage);

#[derive(Clone)]
enum Storage {
    Inline {
        len: u8,
        bytes: [u8; INLINE_BYTES],
    },
    /// The first `len` bytes of a buffer. Longer strings may share it.
    Prefix {
        len: u32,
        buffer: Rc<Buffer>,
    },
}

/// UTF-8 that only ever grows, in place, so that what a string sees of it never changes or moves.
struct Buffer {
    /// Owns the allocation. It is read and written only through `start`.
    allocation: Vec<u8>,
    start: *mut u8,
    used: Cell<usize>,
    /// The length of the leading run of ASCII, where positions are offsets.
    ascii: Cell<usize>,
    /// The offset of every [`MARK_SPACING`]th character, as far as one was asked for.
    marks: OnceCell<Box<RefCell<Vec<u32>>>>,
    _charge: Charge,
}

/// The index takes at most an eighth of the text, and is paid for with it.
fn bytes_for(capacity: usize) -> usize {
    capacity.saturating_add(capacity / 8).saturating_add(size_of::<Buffer>() + 48)
}

fn check_length(bytes: usize) -> Result<()> {
    if bytes <= MAX_BYTES {
        Ok(())
    } else {
        Err(error!(StringTooLong, "a string cannot be longer than {MAX_BYTES} bytes"))
    }
}

fn leading_ascii(bytes: &[u8]) -> usize {
    if bytes.is_ascii() { bytes.len() } else { bytes.iter().take_while(|byte| byte.is_ascii()).count() }
}

impl Buffer {
    /// Whether `text` fitted after what is there.
    fn append(&self, text: &str) -> bool {
        let used = self.used.get();
        if text.len() > self.allocation.capacity() - used {
            return false;
        }
        // SAFETY: the target lies within the capacity, and past `used`, where no string looks.
        unsafe { self.start.add(used).copy_from_nonoverlapping(text.as_ptr(), text.len()) };
        if self.ascii.get() == used {
            self.ascii.set(used + leading_ascii(text.as_bytes()));
        }
        self.used.set(used + text.len());
        true
    }

    /// The marks within `text`, which is a prefix of this buffer.
    fn with_marks<T>(&self, text: &str, read: impl FnOnce(&[u32]) -> T) -> T {
        let mut marks = self.marks.get_or_init(|| Box::new(RefCell::new(vec![0]))).borrow_mut();
        let last = marks.last().map_or(0, |&mark| mark as usize);
        if let Some(rest) = text.get(last..) {
            marks.extend(rest.char_indices().step_by(MARK_SPACING).skip(1).map(|(at, _)| (last + at) as u32));
        }
        read(&marks[..marks.partition_point(|&mark| mark as usize <= text.len())])
    }
}

impl Text {
    pub const EMPTY: Text = Text(Storage::Inline { len: 0, bytes: [0; INLINE_BYTES] });

    #[inline]
    fn inline(first: &[u8], second: &[u8]) -> Option<Text> {
        let (mut bytes, len) = ([0; INLINE_BYTES], first.len() + second.len());
        let (front, back) = bytes.get_mut(..len)?.split_at_mut(first.len());
        front.copy_from_slice(first);
        back.copy_from_slice(second);
        Some(Text(Storage::Inline { len: len as u8, bytes }))
    }

    pub fn new(meter: &mut Meter, text: &str) -> Result<Text> {
        if let Some(short) = Text::inline(text.as_bytes(), &[]) {
            return Ok(short);
        }
        let mut builder = TextBuilder::with_capacity(meter, text.len())?;
        builder.push(meter, text)?;
        builder.finish(meter)
    }

    pub fn of_char(character: char) -> Text {
        Text::inline(character.encode_utf8(&mut [0; 4]).as_bytes(), &[]).unwrap_or(Text::EMPTY)
    }

    /// This string and then `more`.
    pub fn joined(&self, meter: &mut Meter, more: &str) -> Result<Text> {
        let len = self.len() + more.len();
        check_length(len)?;
        if let Some(short) = Text::inline(self.as_bytes(), more.as_bytes()) {
            return Ok(short);
        }
        if let Storage::Prefix { buffer, .. } = &self.0
            && buffer.used.get() == self.len()
            && buffer.append(more)
        {
            meter.work_on_bytes(more.len())?;
            return Ok(Text(Storage::Prefix { len: len as u32, buffer: Rc::clone(buffer) }));
        }
        let reserve = |capacity| TextBuilder::with_capacity(meter, capacity);
        let mut builder = reserve_with_room(len, reserve).or_else(|_| reserve(len))?;
        builder.push(meter, self)?;
        builder.push(meter, more)?;
        builder.finish(meter)
    }

    pub(super) fn identity(&self) -> Option<(usize, usize)> {
        if let Storage::Prefix { len, buffer } = &self.0 {
            Some((buffer.start.addr(), *len as usize))
        } else {
            None
        }
    }

    /// The buffer, if positions in this string need its index.
    #[inline]
    fn indexed(&self) -> Option<&Buffer> {
        match &self.0 {
            Storage::Prefix { len, buffer } if *len as usize > buffer.ascii.get() => Some(buffer),
            _ => None,
        }
    }

    /// What it costs to count the characters and find one.
    pub fn steps_per_position(&self) -> usize {
        if self.indexed().is_some() { 10 } else { 2 }
    }

    pub fn char_count(&self) -> usize {
        match (&self.0, self.indexed()) {
            (Storage::Inline { .. }, _) => self.chars().count(),
            (_, None) => self.len(),
            (_, Some(buffer)) => buffer.with_marks(self, |marks| {
                let last = marks.len() - 1;
                last * MARK_SPACING + self[marks[last] as usize..].chars().count()
            }),
        }
    }

    /// The byte offset of the character at `position`; the length if there is none.
    pub fn offset_of(&self, position: usize) -> usize {
        let from = |start: usize, skip| {
            self[start..].char_indices().nth(skip).map_or(self.len(), |(at, _)| start + at)
        };
        match (&self.0, self.indexed()) {
            (Storage::Inline { .. }, _) => from(0, position),
            (_, None) => position.min(self.len()),
            (_, Some(buffer)) => buffer.with_marks(self, |marks| {
                marks
                    .get(position / MARK_SPACING)
                    .map_or(self.len(), |&mark| from(mark as usize, position % MARK_SPACING))
            }),
        }
    }

    pub fn char_at(&self, position: usize) -> Option<char> {
        self[self.offset_of(position)..].chars().next()
    }

    /// The characters at `positions`; those outside the string are ignored.
    pub fn slice(&self, meter: &mut Meter, positions: Range<usize>) -> Result<Text> {
        let start = self.offset_of(positions.start);
        Text::new(meter, &self[start..self.offset_of(positions.end).max(start)])
    }
}

impl Deref for Text {
    type Target = str;

    #[inline]
    fn deref(&self) -> &str {
        let bytes = match &self.0 {
            Storage::Inline { len, bytes } => &bytes[..usize::from(*len).min(INLINE_BYTES)],
            // SAFETY: the first `len` bytes were written, and are never written again or moved.
            Storage::Prefix { len, buffer } => unsafe {
                std::slice::from_raw_parts(buffer.start, *len as usize)
            },
        };
        // SAFETY: a string is made only of whole `str`s.
        unsafe { std::str::from_utf8_unchecked(bytes) }
    }
}

/// Builds a string, paying for its memory and its steps as it grows.
#[derive(Default)]
pub(crate) struct TextBuilder {
    bytes: SmallVec<[u8; 32]>,
    charge: Option<Charge>,
}

impl TextBuilder {
    pub fn with_capacity(meter: &Meter, capacity: usize) -> Result<TextBuilder> {
        let mut builder = TextBuilder::default();
        if capacity > builder.bytes.capacity() {
            builder.grow(meter, capacity)?;
        }
        Ok(builder)
    }

    fn grow(&mut self, meter: &Meter, capacity: usize) -> Result<()> {
        match &mut self.charge {
            Some(charge) => charge.resize(meter.heap()?, bytes_for(capacity))?,
            None => self.charge = Some(meter.charge(bytes_for(capacity))?),
        }
        self.bytes.try_grow(capacity).map_err(memory_refused)
    }

    #[inline]
    pub fn push(&mut self, meter: &mut Meter, text: &str) -> Result<()> {
        let needed = self.bytes.len() + text.len();
        if needed > self.bytes.capacity() {
            check_length(needed)?;
            reserve_with_room(needed, |capacity| self.grow(meter, capacity))?;
        }
        meter.work_on_bytes(text.len())?;
        self.bytes.extend_from_slice(text.as_bytes());
        Ok(())
    }

    /// Adds characters, for a step each.
    pub fn push_chars(&mut self, meter: &mut Meter, chars: impl IntoIterator<Item = char>) -> Result<()> {
        chars.into_iter().try_for_each(|character| {
            meter.work(1)?;
            self.push(meter, character.encode_utf8(&mut [0; 4]))
        })
    }

    pub fn finish(self, meter: &mut Meter) -> Result<Text> {
        if let Some(short) = Text::inline(&self.bytes, &[]) {
            return Ok(short);
        }
        check_length(self.bytes.len())?;
        let charge = self.charge.map_or_else(|| meter.charge(bytes_for(self.bytes.capacity())), Ok)?;
        let mut allocation = self.bytes.into_vec();
        let (len, ascii) = (allocation.len(), Cell::new(leading_ascii(&allocation)));
        // The index is paid for here, since asking for a position cannot fail.
        meter.work((len - ascii.get()) / 8)?;
        let start = allocation.as_mut_ptr();
        let buffer = Buffer {
            allocation,
            start,
            used: Cell::new(len),
            ascii,
            marks: OnceCell::new(),
            _charge: charge,
        };
        Ok(Text(Storage::Prefix { len: len as u32, buffer: Rc::new(buffer) }))
    }
}
