//! Why an operator could not be built or applied.

use alloc::boxed::Box;

/// Why an operator could not be built or applied.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// A vector or a list of entries has the wrong length.
    #[error("{what} has {found} entries, but {expected} are needed")]
    Length {
        /// The name of the vector.
        what: &'static str,
        /// The length that the dimensions call for.
        expected: usize,
        /// The length given.
        found: usize,
    },
    /// An operator of the caller's failed, for instance on a file or a network.
    #[error(transparent)]
    Other(Box<dyn core::error::Error + Send + Sync>),
}
