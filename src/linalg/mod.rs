//! Matrices and other linear operators.

mod error;
mod operator;
pub mod structured;

pub use error::Error;
pub use operator::Operator;
