//! The paper's vectorisation: a vector read as a matrix.

use super::{Error, error::check_size};

/// A way to cut a vector into consecutive blocks of one width, the end padded with zeros.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Cut {
    pub(crate) length: usize,
    pub(crate) blocks: usize,
    pub(crate) width: usize,
}

impl Cut {
    /// `length` entries as `blocks` blocks of `width`.
    ///
    /// The blocks must cover the vector, with at most `4·length + 65536` entries in all.
    pub fn new(length: usize, blocks: usize, width: usize) -> Result<Self, Error> {
        check_size(length)?;
        let cut = Self {
            length,
            blocks,
            width,
        };
        if !cut.affords(blocks, width) {
            return Err(cut.error("they would be mostly padding"));
        }
        if blocks * width < length {
            return Err(cut.error("they do not cover the vector"));
        }
        Ok(cut)
    }

    /// `length` entries as `blocks` blocks of the least width that covers them.
    pub fn with_blocks(length: usize, blocks: usize) -> Result<Self, Error> {
        Self::new(length, blocks, length.div_ceil(blocks.max(1)))
    }

    /// The length of the vector.
    pub fn length(&self) -> usize {
        self.length
    }

    /// The number of blocks.
    pub fn blocks(&self) -> usize {
        self.blocks
    }

    /// The length of a block.
    pub fn width(&self) -> usize {
        self.width
    }

    /// This cut, if the `blocks²` points of a general dot product's proof are in proportion.
    pub(super) fn for_general_dot(self) -> Result<Self, Error> {
        match self.affords(self.blocks, self.blocks) {
            true => Ok(self),
            false => {
                Err(self.error("the proof, a point for each pair of blocks, would be too long"))
            }
        }
    }

    /// Whether `a·b` items stay in proportion to the vector, so that no cut exhausts memory.
    fn affords(&self, a: usize, b: usize) -> bool {
        let most = self.length.saturating_mul(4).saturating_add(1 << 16);
        a.checked_mul(b).is_some_and(|items| items <= most)
    }

    fn error(self, reason: &'static str) -> Error {
        let Self {
            length,
            blocks,
            width,
        } = self;
        Error::Cut {
            length,
            blocks,
            width,
            reason,
        }
    }
}
