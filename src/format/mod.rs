//! Files: keys and proofs, matrices and vectors.

#[cfg(feature = "files")]
pub mod data;
pub mod stored;
