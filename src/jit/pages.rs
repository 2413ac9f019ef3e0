//! Executable memory that is never writable at the same time.
//!
//! Small formulas share a page, and another thread may be running one of them when the next is added. So a page is
//! never changed: its longer copy is made elsewhere, sealed, and moved over it in one step by `mremap`. Every
//! mapping is private, so a forked child cannot touch its parent's code.

use std::cell::{Cell, RefCell};
use std::ptr::null_mut;
use std::sync::{Arc, Weak};

const PAGE_BYTES: usize = 4096;
/// A short formula then lies within one line of the cache.
const CODE_ALIGNMENT: usize = 64;

/// Unmapped when the last code in it is dropped.
pub(super) struct Mapping {
    start: *mut u8,
    len: usize,
}

// SAFETY: once it is shared, the bytes of its code never change, and unmapping may be done on any thread.
unsafe impl Send for Mapping {}
// SAFETY: as for `Send`.
unsafe impl Sync for Mapping {}

impl Mapping {
    /// A mapping with `before` at its start and `code` at `offset`, which can be run and no longer written.
    fn sealed(before: &[u8], offset: usize, code: &[u8]) -> std::io::Result<Mapping> {
        let (len, flags) = (
            (offset + code.len()).next_multiple_of(PAGE_BYTES),
            libc::MAP_PRIVATE | libc::MAP_ANONYMOUS | libc::MAP_POPULATE,
        );
        // SAFETY: the mapping is new, and both pieces fit in its `len` bytes.
        unsafe {
            let start = libc::mmap(null_mut(), len, libc::PROT_READ | libc::PROT_WRITE, flags, -1, 0);
            if start == libc::MAP_FAILED {
                return Err(std::io::Error::last_os_error());
            }
            let mapping = Mapping { start: start.cast(), len };
            mapping.start.copy_from_nonoverlapping(before.as_ptr(), before.len());
            mapping.start.add(offset).copy_from_nonoverlapping(code.as_ptr(), code.len());
            if libc::mprotect(start, len, libc::PROT_READ | libc::PROT_EXEC) == 0 {
                Ok(mapping)
            } else {
                Err(std::io::Error::last_os_error())
            }
        }
    }

    /// Adds `code` at `offset`, which is past all code so far and leaves room for it. Gives whether that worked.
    fn extend(&self, offset: usize, code: &[u8]) -> bool {
        // SAFETY: the mapping is readable and longer than `offset`. The copy has the same length, and the same bytes
        // wherever a thread may be running.
        unsafe {
            let Ok(longer) = Mapping::sealed(std::slice::from_raw_parts(self.start, offset), offset, code)
            else {
                return false;
            };
            let longer = std::mem::ManuallyDrop::new(longer);
            let flags = libc::MREMAP_MAYMOVE | libc::MREMAP_FIXED;
            let moved = libc::mremap(longer.start.cast(), longer.len, self.len, flags, self.start)
                != libc::MAP_FAILED;
            if !moved {
                drop(std::mem::ManuallyDrop::into_inner(longer));
            }
            moved
        }
    }

    pub fn at(&self, offset: usize) -> *const u8 {
        self.start.wrapping_add(offset)
    }
}

impl Drop for Mapping {
    fn drop(&mut self) {
        // SAFETY: the mapping is ours, and no code in it has an owner any more.
        unsafe { libc::munmap(self.start.cast(), self.len) };
    }
}

/// One context's page that still has room.
#[derive(Default)]
pub(crate) struct Pages {
    open: RefCell<Weak<Mapping>>,
    used: Cell<usize>,
    refused: Cell<bool>,
}

impl Pages {
    /// Whether the system forbids executable memory, so that asking again would only fill its logs.
    pub(super) fn were_refused(&self) -> bool {
        self.refused.get()
    }

    /// Gives the mapping that holds `code`, and its offset there.
    pub(super) fn install(&self, code: &[u8]) -> Option<(Arc<Mapping>, usize)> {
        let offset = self.used.get().next_multiple_of(CODE_ALIGNMENT);
        let open = self
            .open
            .borrow()
            .upgrade()
            .filter(|page| offset + code.len() <= page.len && page.extend(offset, code));
        if let Some(page) = open {
            self.used.set(offset + code.len());
            return Some((page, offset));
        }
        let sealed = Mapping::sealed(&[], 0, code)
            .inspect_err(|error| self.refused.set(error.kind() == std::io::ErrorKind::PermissionDenied));
        let mapping = Arc::new(sealed.ok()?);
        if code.len() < PAGE_BYTES {
            self.open.replace(Arc::downgrade(&mapping));
            self.used.set(code.len());
        }
        Some((mapping, 0))
    }
}
