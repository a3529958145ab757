//! Writing a key and its matrix from first byte to last, with no seek.

use std::io::{self, Write};
use std::vec::Vec;

use crc32fast::Hasher;

use super::{ALIGNMENT, Error, KINDS, TAG};
use crate::exact::Encoded;
use crate::field::Scalar;
use crate::format::attachment::Attachment;
use crate::format::data::Streamed;
use crate::format::stored::{self, Role, record::Record};
use crate::linalg::{Kind, Operator};

/// Writes `key`, which is a prover key's `to_bytes`, and then the matrix that it was made for.
pub fn write<F: Scalar>(sink: impl Write, key: &[u8], matrix: &Encoded<F>) -> Result<(), Error> {
    let view = matrix.matrix.view();
    let pattern = view.pattern();
    let offsets = pattern.map(|pattern| pattern.offsets);
    let mut body = Body::start(sink, key, matrix, view.kind(), offsets)?;
    body.put(view.entries())?;
    if let Some(pattern) = pattern {
        body.put(bytemuck::cast_slice(pattern.columns))?;
    }
    Ok(body.finish()?)
}

/// [`write()`] in one pass over a `.npy` file. The bytes are the same.
pub fn write_streamed<F: Scalar>(
    sink: impl Write,
    key: &[u8],
    matrix: &Streamed<F>,
) -> Result<(), Error> {
    let mut body = Body::start(sink, key, matrix, matrix.plan.kind, None)?;
    matrix.for_each_block(|_, block| Ok::<_, Error>(body.put(block.matrix.view().entries())?))?;
    Ok(body.finish()?)
}

/// The file is written in pieces of one huge page. Linux then caches it in huge pages, which it maps
/// many times faster than small ones.
const PIECE: usize = if cfg!(test) { 100 } else { 2 << 20 };

/// A file whose body is being written.
struct Body<W> {
    sink: W,
    /// Less than a piece, which is not written yet.
    pending: Vec<u8>,
    checksum: Hasher,
}

impl<W: Write> Body<W> {
    /// Writes all that comes before the entries.
    fn start<F: Scalar>(
        sink: W,
        key: &[u8],
        matrix: &impl Operator<F>,
        kind: Kind,
        offsets: Option<&[u64]>,
    ) -> Result<Self, Error> {
        let (Record { header, .. }, rest) = Record::split(key)?;
        if !rest.is_empty() {
            return Err(stored::Error::Trailing(rest.len()).into());
        }
        if header.role() != Role::ProverKey {
            let (expected, found) = (Role::ProverKey, header.role());
            return Err(stored::Error::WrongRole { expected, found }.into());
        }
        let (rows, cols) = (matrix.rows(), matrix.cols());
        if (rows, cols) != (header.rows(), header.cols()) {
            return Err(Error::Foreign);
        }
        let code = KINDS.iter().take_while(|&&other| other != kind).count();
        let attachment = Attachment {
            key: header.key_id(),
            count: offsets.map_or(rows as u64 * cols as u64, |at| u64::from_le(at[rows])),
            codes: [code as u8, offsets.is_some().into(), 0, 0],
        };
        let mut body = Self {
            sink,
            pending: Vec::with_capacity(PIECE),
            checksum: Hasher::new(),
        };
        body.put(key)?;
        body.put(&attachment.to_bytes(TAG))?;
        body.checksum.reset();

        let offsets: &[u8] = bytemuck::cast_slice(offsets.unwrap_or_default());
        let written = (key.len() + Attachment::LEN + offsets.len()) as u64;
        let padding = written.next_multiple_of(ALIGNMENT) - written;
        body.put(offsets)?;
        body.put(&[0; ALIGNMENT as usize][..padding as usize])?;
        Ok(body)
    }

    fn put(&mut self, mut bytes: &[u8]) -> io::Result<()> {
        while !bytes.is_empty() {
            let part;
            (part, bytes) = bytes.split_at(bytes.len().min(PIECE - self.pending.len()));
            self.checksum.update(part);
            self.pending.extend_from_slice(part);
            if self.pending.len() == PIECE {
                self.sink.write_all(&self.pending)?;
                self.pending.clear();
            }
        }
        Ok(())
    }

    fn finish(mut self) -> io::Result<()> {
        self.pending.extend(self.checksum.finalize().to_le_bytes());
        self.sink.write_all(&self.pending)?;
        self.sink.flush()
    }
}
