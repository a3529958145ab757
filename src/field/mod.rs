//! Finite fields.

mod scalar;

pub use scalar::Scalar;
pub(crate) use scalar::Words;
