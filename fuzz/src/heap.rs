//! A measure of the heap.

use std::alloc::{GlobalAlloc, Layout, System};
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};

/// The heap that any call may use: buffers and tables of a fixed size.
const FIXED: usize = 512 << 10;

/// The heap that it may use for each byte of its input.
const PER_BYTE: usize = 16;

static USED: AtomicUsize = AtomicUsize::new(0);
static PEAK: AtomicUsize = AtomicUsize::new(0);

struct Counting;

#[global_allocator]
static ALLOCATOR: Counting = Counting;

// SAFETY: each call goes to the system's allocator unchanged.
unsafe impl GlobalAlloc for Counting {
    unsafe fn alloc(&self, layout: Layout) -> *mut u8 {
        // A request counts towards the peak even if it fails.
        PEAK.fetch_max(USED.load(Relaxed) + layout.size(), Relaxed);
        // SAFETY: the caller keeps the same contract.
        let pointer = unsafe { System.alloc(layout) };
        if !pointer.is_null() {
            USED.fetch_add(layout.size(), Relaxed);
        }
        pointer
    }

    unsafe fn dealloc(&self, pointer: *mut u8, layout: Layout) {
        USED.fetch_sub(layout.size(), Relaxed);
        // SAFETY: the caller keeps the same contract.
        unsafe { System.dealloc(pointer, layout) }
    }
}

/// Asserts that `task` uses no more heap than an input of `len` bytes warrants.
#[track_caller]
pub fn in_proportion<T>(len: usize, task: impl FnOnce() -> T) -> T {
    let before = USED.load(Relaxed);
    PEAK.store(before, Relaxed);
    let value = task();
    let peak = PEAK.load(Relaxed) - before;
    assert!(
        peak <= FIXED + PER_BYTE * len,
        "{peak} bytes of heap for {len} of input"
    );
    value
}
