//! Whichever large allocation of the readers and the exact numbers fails, the result is an error.
//!
//! This has a process to itself, since it replaces the allocator.

#![cfg(feature = "files")]
#![allow(unsafe_code)]

use std::alloc::{GlobalAlloc, Layout, System};
use std::fmt::Display;
use std::sync::atomic::{AtomicBool, AtomicIsize, Ordering::Relaxed};
use std::{iter, ptr};

use matproof::exact::{Arithmetic, Matrix, Mode, Vectors};
use matproof::field::Fr;
use matproof::format::data::{Options, Streamed, read_matrix};

const LARGE: usize = 1 << 20;

/// How many more large allocations succeed.
static ALLOWED: AtomicIsize = AtomicIsize::new(isize::MAX);

/// Whether the 48 MiB that a vector of 4 MiB must leave free were asked for.
static HEADROOM: AtomicBool = AtomicBool::new(false);

struct Failing;

#[global_allocator]
static ALLOCATOR: Failing = Failing;

// SAFETY: each call fails, or goes to the system's allocator unchanged.
unsafe impl GlobalAlloc for Failing {
    unsafe fn alloc(&self, layout: Layout) -> *mut u8 {
        if layout.size() == 48 << 20 {
            HEADROOM.store(true, Relaxed);
        }
        if layout.size() >= LARGE && ALLOWED.fetch_sub(1, Relaxed) <= 0 {
            return ptr::null_mut();
        }
        // SAFETY: the caller keeps the same contract.
        unsafe { System.alloc(layout) }
    }

    unsafe fn dealloc(&self, pointer: *mut u8, layout: Layout) {
        // SAFETY: the caller keeps the same contract.
        unsafe { System.dealloc(pointer, layout) }
    }

    unsafe fn realloc(&self, pointer: *mut u8, layout: Layout, size: usize) -> *mut u8 {
        if size >= LARGE.max(layout.size()) && ALLOWED.fetch_sub(1, Relaxed) <= 0 {
            return ptr::null_mut();
        }
        // SAFETY: the caller keeps the same contract.
        unsafe { System.realloc(pointer, layout, size) }
    }
}

/// Runs `task` with more and more large allocations allowed, until they are enough.
#[track_caller]
fn starve<T, E: Display>(task: impl Fn() -> Result<T, E>) {
    for allowed in 0.. {
        ALLOWED.store(allowed, Relaxed);
        let result = task();
        ALLOWED.store(isize::MAX, Relaxed);
        match result {
            Ok(_) => return assert_ne!(allowed, 0, "no allocation was large"),
            Err(error) => assert!(error.to_string().contains("memory"), "{error}"),
        }
    }
}

#[test]
fn no_failure_aborts() {
    const COUNT: usize = LARGE / 4 + 1;
    let (ones, options) = (|| iter::repeat_n(1u64, COUNT), &Options::default());

    for (len, large) in [(1 << 19, false), ((1 << 20) + 1, true)] {
        Vectors::single(iter::repeat_n(1, len)).unwrap();
        assert_eq!(HEADROOM.load(Relaxed), large);
    }
    starve(|| Vectors::single(ones().chain([1 << 40])));
    starve(|| Vectors::single(iter::repeat_n(u64::MAX, COUNT / 4)));
    starve(|| Matrix::sparse(COUNT, 1, [(0, 0, 1)])?.encode::<Fr>(Mode::Exact));
    let tall = Vectors::single(ones().take(COUNT / 4));
    let wide = Vectors::from_columns(iter::repeat_n([1], COUNT / 4));
    for x in [tall.unwrap(), wide.unwrap()] {
        starve(|| Arithmetic::MODULAR.input::<Fr>(&x));
    }

    let banner = "%%MatrixMarket matrix coordinate pattern symmetric";
    let entries = "1 2\n".repeat(COUNT / 2);
    for file in [
        "1000\n".repeat(COUNT),
        "0.25\n".repeat(COUNT / 2),
        "1e30\n".repeat(COUNT / 4),
        format!("1\n#{}\n", "-".repeat(COUNT)).repeat(5),
        format!("{banner}\n2 2 {}\n{entries}", COUNT / 2),
    ] {
        starve(|| read_matrix(file.as_bytes(), options));
    }

    let file = tempfile::NamedTempFile::new().unwrap();
    let fields = "{'descr': '<i8', 'fortran_order': False, 'shape': (512, 512), }";
    let header = format!("{fields:<117}\n");
    let npy = [
        b"\x93NUMPY\x01\0\x76\0",
        header.as_bytes(),
        &vec![0; 2 * LARGE],
    ];
    std::fs::write(&file, npy.concat()).unwrap();
    starve(|| Streamed::<Fr>::open(&file, Mode::Exact, options));
}
