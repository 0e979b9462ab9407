//! A mapping gives a file's bytes without copying them.
//!
//! If another program cuts a mapped file short, as an editor does when it saves a sample, the next read past the new
//! end raises SIGBUS. Our handler puts zeros in place of the lost pages, so that the program goes on, and
//! [`files_cut_short`] tells the drivers which files that has happened to.

use std::fs::File;
use std::io;
use std::ops::Deref;
use std::path::{Path, PathBuf};
use std::sync::atomic::{AtomicBool, AtomicUsize, Ordering::SeqCst};
use std::sync::{Mutex, MutexGuard, PoisonError};

use memmap2::{Mmap, MmapOptions};

/// Linux allows a process 65,530 mappings, and the allocator needs some of them.
const MAX_MAPPINGS: usize = 50_000;

/// A slot holds the addresses of one mapping. A signal handler may not lock, so the fields are atomic.
struct Slot {
    start: AtomicUsize,
    /// This is 0 while the slot is free.
    length: AtomicUsize,
    is_cut_short: AtomicBool,
}

static SLOTS: [Slot; MAX_MAPPINGS] = [const {
    Slot { start: AtomicUsize::new(0), length: AtomicUsize::new(0), is_cut_short: AtomicBool::new(false) }
}; MAX_MAPPINGS];
/// This is set once any mapping has been cut short. Until then, nobody needs to look through the slots.
static HAS_FAULTED: AtomicBool = AtomicBool::new(false);

/// This is the part of the bookkeeping that the handler does not need.
struct Register {
    /// This holds the file of each slot that has ever been used.
    paths: Vec<PathBuf>,
    free_slots: Vec<usize>,
}

fn register() -> MutexGuard<'static, Register> {
    static REGISTER: Mutex<Register> = Mutex::new(Register { paths: Vec::new(), free_slots: Vec::new() });
    REGISTER.lock().unwrap_or_else(PoisonError::into_inner)
}

/// This is a read-only mapping of a part of a file, which survives that file's being cut short.
pub(crate) struct Mapping {
    map: Mmap,
    slot: usize,
}

impl Mapping {
    /// Maps `length` bytes of `file`, which was opened from `path`.
    #[allow(unsafe_code)]
    pub fn new(file: &File, path: &Path, offset: u64, length: usize) -> io::Result<Self> {
        #[cfg(unix)]
        bus_error::install_handler();
        // SAFETY: the mapping is only read, and only as plain bytes, for which every value is valid. If another
        // program rewrites the file, we read its new bytes. If it cuts the file short, the handler gives us zeros.
        let map = unsafe { MmapOptions::new().offset(offset).len(length).map(file) }?;
        let mut register = register();
        let slot = register.free_slots.pop().unwrap_or(register.paths.len());
        if slot == MAX_MAPPINGS {
            return Err(io::Error::other("too many files are mapped"));
        }
        match register.paths.get_mut(slot) {
            Some(known) => *known = path.to_owned(),
            None => register.paths.push(path.to_owned()),
        }
        SLOTS[slot].start.store(map.as_ptr() as usize, SeqCst);
        SLOTS[slot].length.store(map.len(), SeqCst);
        Ok(Self { map, slot })
    }

    /// Has the disk start to read a range that will soon be needed.
    pub fn prefetch(&self, range: std::ops::Range<usize>) {
        // This is only a hint. Without it, the pages are read when they are first touched.
        #[cfg(unix)]
        let _ = self.map.advise_range(memmap2::Advice::WillNeed, range.start, range.len());
        #[cfg(not(unix))]
        let _ = range;
    }
}

impl Deref for Mapping {
    type Target = [u8];

    fn deref(&self) -> &[u8] {
        &self.map
    }
}

impl Drop for Mapping {
    fn drop(&mut self) {
        SLOTS[self.slot].length.store(0, SeqCst);
        SLOTS[self.slot].is_cut_short.store(false, SeqCst);
        register().free_slots.push(self.slot);
    }
}

/// Returns the files that were cut short while they were mapped, and whose mappings are still in use.
pub(crate) fn files_cut_short() -> Vec<PathBuf> {
    if !HAS_FAULTED.load(SeqCst) {
        return Vec::new();
    }
    let register = register();
    let slots = register.paths.iter().zip(&SLOTS);
    slots.filter(|(_, slot)| slot.is_cut_short.load(SeqCst)).map(|(path, _)| path.clone()).collect()
}

/// Windows refuses to cut a mapped file short, so only Unix needs a handler.
#[cfg(unix)]
#[allow(unsafe_code)]
mod bus_error {
    use std::ffi::{c_int, c_void};
    use std::sync::OnceLock;

    use nix::libc;
    use nix::sys::signal::{SaFlags, SigAction, SigHandler, SigSet, Signal, sigaction};

    use super::{HAS_FAULTED, SLOTS, SeqCst};

    /// This holds the action that SIGBUS had before ours, and the size of a page in bytes.
    static BEFORE: OnceLock<Option<(SigAction, usize)>> = OnceLock::new();

    pub(super) fn install_handler() {
        BEFORE.get_or_init(|| {
            let ours = SigAction::new(SigHandler::SigAction(handle), SaFlags::SA_ONSTACK, SigSet::empty());
            // SAFETY: `handle` uses only atomics and system calls that take no lock in this process.
            let before = unsafe { sigaction(Signal::SIGBUS, &ours) }.ok()?;
            // SAFETY: `sysconf` has no preconditions.
            Some((before, unsafe { libc::sysconf(libc::_SC_PAGESIZE) } as usize))
        });
    }

    extern "C" fn handle(signal: c_int, info: *mut libc::siginfo_t, context: *mut c_void) {
        let Some(Some((before, page_bytes))) = BEFORE.get() else { return };
        // SAFETY: the system passes a valid `siginfo_t` to a handler of this form.
        let address = unsafe { (*info).si_addr() } as usize;
        if zero_from(address, *page_bytes) {
            return;
        }
        // The fault is not in a mapping of ours, so it is treated as it would have been without us.
        match before.handler() {
            SigHandler::SigAction(handler) => handler(signal, info, context),
            SigHandler::Handler(handler) => handler(signal),
            // SAFETY: this puts back the default action, which the faulting read meets when it is tried again.
            _ => drop(unsafe { sigaction(Signal::SIGBUS, before) }),
        }
    }

    /// Replaces the rest of the mapping that holds `address` with zeros. Returns whether there is such a mapping.
    fn zero_from(address: usize, page_bytes: usize) -> bool {
        SLOTS.iter().any(|slot| {
            let length = slot.length.load(SeqCst);
            let start = slot.start.load(SeqCst);
            // A slot that another thread has just filled anew could pair the old length with the new start.
            if !(start..start + length).contains(&address) || slot.length.load(SeqCst) != length {
                return false;
            }
            slot.is_cut_short.store(true, SeqCst);
            HAS_FAULTED.store(true, SeqCst);
            let page = address - address % page_bytes;
            let flags = libc::MAP_PRIVATE | libc::MAP_ANONYMOUS | libc::MAP_FIXED;
            // SAFETY: these pages belong to a mapping that the faulting thread is reading, so it cannot be dropped
            // meanwhile. The new pages are readable as the old were, and are unmapped along with the rest.
            let zeros = unsafe {
                libc::mmap(page as *mut c_void, start + length - page, libc::PROT_READ, flags, -1, 0)
            };
            zeros != libc::MAP_FAILED
        })
    }
}

#[cfg(all(test, unix))]
mod tests {
    use super::*;

    #[test]
    fn a_file_that_is_cut_short_reads_as_zeros_and_is_named() {
        const LENGTH: usize = 1 << 20;
        let folder = tempfile::tempdir().unwrap();
        let path = folder.path().join("sample");
        std::fs::write(&path, vec![7; LENGTH]).unwrap();
        let mapping = Mapping::new(&File::open(&path).unwrap(), &path, 0, LENGTH).unwrap();
        std::fs::write(&path, [9]).unwrap();
        assert_eq!(std::hint::black_box([mapping[0], mapping[LENGTH - 1]]), [9, 0]);
        assert!(files_cut_short().contains(&path));
        drop(mapping);
        assert!(!files_cut_short().contains(&path));
    }
}
