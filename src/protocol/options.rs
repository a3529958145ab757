//! Choices at key generation.

use alloc::vec::Vec;

/// Choices for any scheme's `keygen_with`.
///
/// ```
/// let options = matproof::protocol::Options::new().context("model 7").skip_transpose_check();
/// ```
#[derive(Clone, Debug)]
#[must_use]
pub struct Options {
    pub(super) context: Vec<u8>,
    pub(super) check_transpose: bool,
    pub(super) memory_limit: u64,
}

impl Options {
    /// An empty context, the transpose checked, and 4 GiB for a baseline's key.
    pub const fn new() -> Self {
        Self {
            context: Vec::new(),
            check_transpose: true,
            memory_limit: 4 << 30,
        }
    }

    /// Bytes of the caller's that every key of the set stores and that its id covers. They are
    /// public, and the schemes give them no meaning.
    pub fn context(mut self, context: impl Into<Vec<u8>>) -> Self {
        self.context = context.into();
        self
    }

    /// Saves the product `A·x` by which key generation checks that the operator's two products
    /// agree. This is safe for the matrices of this crate. Were they to disagree, the key would
    /// stand for the matrix of the transposed product, and honest proofs would be rejected.
    pub fn skip_transpose_check(mut self) -> Self {
        self.check_transpose = false;
        self
    }

    /// The most memory, in bytes, that a [baseline](super::baseline)'s key generation may take.
    /// No other scheme's key grows with `m·n`.
    pub fn memory_limit(mut self, bytes: u64) -> Self {
        self.memory_limit = bytes;
        self
    }
}

impl Default for Options {
    fn default() -> Self {
        Self::new()
    }
}
