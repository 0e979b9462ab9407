//! A failed allocation aborts the process, and would take a whole batch with it. So a loader whose memory grows with
//! its file asks here first, and a file that is too large for this machine fails alone with a message.

use std::sync::atomic::{AtomicU64, Ordering};

use crate::error::ParseError;

pub(crate) const MIB: u64 = 1 << 20;
/// Smaller needs are granted unasked, since asking the system would cost more than most files take to load.
const SMALLEST_CHECKED_BYTES: u64 = 8 * MIB;
/// This much must be left over for the small needs of all other work.
const RESERVE_BYTES: u64 = 32 * MIB;

/// All claims that are held add up to this many bytes.
static CLAIMED_BYTES: AtomicU64 = AtomicU64::new(0);

/// A claim stands for memory that some work is about to use. Work on other threads cannot count on that memory until
/// the claim is dropped.
#[must_use]
pub(crate) struct Claim(u64);

impl Drop for Claim {
    fn drop(&mut self) {
        CLAIMED_BYTES.fetch_sub(self.0, Ordering::Relaxed);
    }
}

/// Claims `bytes_each` for each of `count` things, or fails if the process could not get that much.
pub(crate) fn claim(count: usize, bytes_each: usize) -> Result<Claim, ParseError> {
    let bytes = (count as u64).saturating_mul(bytes_each as u64).min(u64::MAX >> 16);
    if bytes < SMALLEST_CHECKED_BYTES {
        return Ok(Claim(0));
    }
    let claim = Claim(bytes);
    let needed = CLAIMED_BYTES.fetch_add(bytes, Ordering::Relaxed) + bytes + RESERVE_BYTES;
    if fits_address_space(needed) && free_bytes().is_none_or(|free| needed <= free) {
        return Ok(claim);
    }
    Err(ParseError::whole(format!(
        "it needs about {} MiB of memory, which is more than is left",
        bytes / MIB
    )))
}

/// Asks for the bytes and gives them back untouched. This finds a limit such as `ulimit -v`.
fn fits_address_space(bytes: u64) -> bool {
    let mut probe = Vec::<u8>::new();
    let fits = usize::try_from(bytes).is_ok_and(|bytes| probe.try_reserve_exact(bytes).is_ok());
    // The compiler may otherwise drop an allocation that nothing uses, and take it to have succeeded.
    std::hint::black_box(&probe);
    fits
}

/// Returns what Linux has left for this process, on the machine and in its control groups. Beyond that it would kill
/// the process, rather than refuse an allocation.
fn free_bytes() -> Option<u64> {
    let read = |path: &std::path::Path| std::fs::read_to_string(path).ok();
    let machine = read("/proc/meminfo".as_ref())?;
    let on_machine = 1024 * (field(&machine, "MemAvailable:")? + field(&machine, "SwapFree:").unwrap_or(0));
    let groups = read("/proc/self/cgroup".as_ref()).unwrap_or_default();
    let own = groups.lines().find_map(|line| line.strip_prefix("0::/")).unwrap_or_default();
    let in_group = |group: &std::path::Path| {
        let limit: u64 = read(&group.join("memory.max"))?.trim().parse().ok()?;
        // Only anonymous memory counts as used, since the system can drop cached files.
        Some(limit.saturating_sub(field(&read(&group.join("memory.stat"))?, "anon")?))
    };
    std::path::Path::new("/sys/fs/cgroup")
        .join(own)
        .ancestors()
        .filter_map(in_group)
        .chain([on_machine])
        .min()
}

/// Returns the number that follows the word `name` at the start of a line.
fn field(text: &str, name: &str) -> Option<u64> {
    let mut lines = text.lines().map(str::split_whitespace);
    lines.find_map(|mut words| (words.next() == Some(name)).then(|| words.next()?.parse().ok()))?
}
