//! Memory between two pages that cannot be touched. The sanitizer does not see what machine code reads and writes.

use std::ptr::null_mut;

pub struct Guarded {
    mapping: *mut libc::c_void,
    mapped: usize,
    start: *mut u8,
    len: usize,
}

impl Guarded {
    /// `len` zeros, which end at the upper guard or else start at the lower.
    pub fn new(len: usize, ends_at_guard: bool) -> Guarded {
        // SAFETY: a new mapping, of which all but the first and the last page is opened.
        unsafe {
            let page = libc::sysconf(libc::_SC_PAGESIZE) as usize;
            let open = len.next_multiple_of(page);
            let mapped = open + 2 * page;
            let mapping =
                libc::mmap(null_mut(), mapped, libc::PROT_NONE, libc::MAP_PRIVATE | libc::MAP_ANON, -1, 0);
            assert_ne!(mapping, libc::MAP_FAILED);
            assert_eq!(libc::mprotect(mapping.add(page), open, libc::PROT_READ | libc::PROT_WRITE), 0);
            let start = mapping.add(page + if ends_at_guard { open - len } else { 0 }).cast();
            Guarded { mapping, mapped, start, len }
        }
    }

    pub fn start(&self) -> *mut u8 {
        self.start
    }

    pub fn to_vec(&self) -> Vec<u8> {
        // SAFETY: the bytes are mapped and initialised.
        unsafe { std::slice::from_raw_parts(self.start, self.len) }.to_vec()
    }
}

impl Drop for Guarded {
    fn drop(&mut self) {
        // SAFETY: the mapping is this one's own.
        unsafe { libc::munmap(self.mapping, self.mapped) };
    }
}
