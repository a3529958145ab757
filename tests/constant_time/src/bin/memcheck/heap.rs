//! An allocator that notes the secrets left in memory that is freed or moved.

use std::{
    alloc::{GlobalAlloc, Layout, System},
    collections::{BTreeMap, HashSet},
    sync::atomic::{AtomicBool, AtomicU64, AtomicUsize, Ordering::Relaxed},
};

use crate::taint::{defined, is_secret};

unsafe extern "C" {
    safe fn print_free(size: usize);
}

/// The size of the blocks whose release with a secret prints a backtrace.
pub static TRACED_SIZE: AtomicUsize = AtomicUsize::new(0);
static PAUSED: AtomicBool = AtomicBool::new(false);

/// Runs code that holds no secret. The padding in its blocks is undefined too, and would be noted.
pub fn unwatched<T>(public: impl FnOnce() -> T) -> T {
    PAUSED.store(true, Relaxed);
    let result = public();
    PAUSED.store(false, Relaxed);
    result
}

const CAPACITY: usize = 1 << 19;

/// Words, each with the size of the block that it was in. Adding one allocates nothing.
pub struct Words {
    words: [(AtomicU64, AtomicUsize); CAPACITY],
    len: AtomicUsize,
}

/// The secret words of freed blocks.
static FREED: Words = Words::new();
/// The words of declassified values. Their earlier copies need no wiping.
pub static PUBLISHED: Words = Words::new();

impl Words {
    const fn new() -> Self {
        Self {
            words: [const { (AtomicU64::new(0), AtomicUsize::new(0)) }; CAPACITY],
            len: AtomicUsize::new(0),
        }
    }

    /// # Safety
    ///
    /// `block` must be readable for `size` bytes.
    pub unsafe fn add_secret_words(&self, block: *const u8, size: usize) {
        let addresses = (0..size / 8).map(|i| block.wrapping_add(8 * i));
        for address in addresses.filter(|&address| is_secret(address, 8)) {
            // SAFETY: the word lies in the block.
            let word = defined(unsafe { address.cast::<u64>().read_unaligned() });
            if let Some(entry) = self.words.get(self.len.fetch_add(1, Relaxed)) {
                entry.0.store(word, Relaxed);
                entry.1.store(size, Relaxed);
            }
        }
    }

    fn take(&self) -> impl Iterator<Item = (u64, usize)> {
        let words = &self.words[..self.len.swap(0, Relaxed)];
        (words.iter()).map(|(word, size)| (word.load(Relaxed), size.load(Relaxed)))
    }
}

/// The number of secret words freed since the last call, by the size of their blocks.
pub fn unwiped() -> BTreeMap<usize, usize> {
    let published: HashSet<_> = PUBLISHED.take().map(|(word, _)| word).collect();
    let mut counts = BTreeMap::new();
    for (_, size) in FREED.take().filter(|(word, _)| !published.contains(word)) {
        *counts.entry(size).or_default() += 1;
    }
    counts
}

struct Watchful;

#[global_allocator]
static ALLOCATOR: Watchful = Watchful;

// SAFETY: the system's allocator does the work. The default `realloc` calls these two methods.
unsafe impl GlobalAlloc for Watchful {
    unsafe fn alloc(&self, layout: Layout) -> *mut u8 {
        // SAFETY: the caller's promise. Zeros are defined, so spare capacity is no secret.
        unsafe { System.alloc_zeroed(layout) }
    }

    unsafe fn dealloc(&self, block: *mut u8, layout: Layout) {
        let size = layout.size();
        if !PAUSED.load(Relaxed) && is_secret(block, size) {
            if size == TRACED_SIZE.load(Relaxed) {
                print_free(size);
            }
            // SAFETY: the caller promises a live block of this layout.
            unsafe { FREED.add_secret_words(block, size) };
        }
        // SAFETY: the same promise.
        unsafe { System.dealloc(block, layout) };
    }
}
