//! Publicly verifiable matrix-vector products.

#![no_std]

extern crate alloc;
#[cfg(any(feature = "std", test))]
extern crate std;

mod backend;
mod operators;
mod parallel;
#[cfg(test)]
mod testing;

pub mod curve;
pub mod field;
pub mod msm;
pub mod pairing;
pub mod pbc;

pub mod engine;
pub mod exact;
pub mod format;
pub mod linalg;
pub mod protocol;

pub use backend::Backend;
pub use {ff, group, rand_core};
