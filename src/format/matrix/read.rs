//! Opening the matrix of a prover key's file.

use std::fmt;
use std::fs::File;
use std::marker::PhantomData;
use std::prelude::rust_2024::*;

use crc32fast::Hasher;

use super::{ALIGNMENT, Error, KINDS, TAG, mapping::Shared};
use crate::engine::{Bn256, Engine};
use crate::exact;
use crate::format::attachment::{Attachment, CHECKSUM_LEN, check_len};
use crate::format::stored::{self, Header, Role};
use crate::linalg::{Buffer, Kind};

pub(super) const BAD_PATTERN: stored::Error =
    stored::Error::Malformed("the positions of the matrix's entries are not valid");

/// The matrix in a prover key's file, as an [`Operator`](crate::linalg::Operator).
///
/// Each product is one pass over the file, which also checks its checksum. A thread maps about
/// 32 MiB at a time, and only the row offsets of a sparse matrix stay in memory. As with any mapped
/// file, nothing may write to it or shorten it during a pass; replacing or removing it is fine.
pub struct StoredMatrix<E: Engine = Bn256> {
    pub(super) file: Shared,
    pub(super) header: Header,
    pub(super) kind: Kind,
    /// The number of entries.
    pub(super) count: u64,
    /// The row offsets of a sparse matrix. They rise from 0 to `count`.
    pub(super) offsets: Option<Buffer>,
    /// Where the entries start in the file.
    pub(super) entries_at: u64,
    /// The checksum of the body up to there.
    pub(super) prefix: Hasher,
    /// The checksum of the whole body.
    pub(super) checksum: u32,
    pub(super) progress: Box<dyn Fn(u64) + Send + Sync>,
    engine: PhantomData<fn() -> E>,
}

impl<E: Engine> StoredMatrix<E> {
    /// Checks the headers and the length of a regular file. The entries are not read yet.
    pub fn open(file: File) -> Result<Self, Error> {
        let file = Shared::new(file);
        let len = file.len()?;
        let header = Header::read(file.copy(0, len.min(Header::LEN as u64))?.as_slice())?;
        header.expect::<E>(header.scheme(), Role::ProverKey)?;
        if len == header.record_len() {
            return Err(Error::Missing);
        }
        let body_at = header.record_len().saturating_add(Attachment::LEN as u64);
        check_len(body_at, len.min(body_at))?;
        let mut bytes = [0; Attachment::LEN];
        file.read(header.record_len(), &mut bytes)?;
        let Attachment { key, count, codes } =
            Attachment::read(&bytes, TAG).ok_or(stored::Error::Damaged("matrix's header"))?;
        let newer = |field, code| stored::Error::Newer { field, code };
        let kind = *(KINDS.get(usize::from(codes[0]))).ok_or(newer("entry type", codes[0]))?;
        let [_, sparse @ 0..=1, 0, 0] = codes else {
            return Err(newer("matrix layout", codes[1]).into());
        };
        let (rows, cols, sparse) = (
            header.rows() as u64,
            header.cols() as u64,
            u64::from(sparse),
        );
        if key != header.key_id() || (sparse == 0 && count != rows * cols) {
            return Err(Error::Foreign);
        }

        let offsets_len = 8 * (rows + 1) * sparse;
        let padding_at = body_at + offsets_len;
        let entries_at = padding_at.next_multiple_of(ALIGNMENT);
        let end =
            (count.saturating_mul(kind.size() as u64 + 4 * sparse)).saturating_add(entries_at);
        check_len(end.saturating_add(CHECKSUM_LEN as u64), len)?;

        let (offsets, mut prefix) = (file.copy(body_at, offsets_len)?, Hasher::new());
        prefix.update(offsets.as_slice());
        prefix.update(file.copy(padding_at, entries_at - padding_at)?.as_slice());
        let offsets = (sparse == 1).then_some(offsets);
        if let Some(offsets) = &offsets {
            let offsets = offsets.as_slice().iter().copied().map(u64::from_le);
            let ends = (offsets.clone().next(), offsets.clone().next_back());
            if ends != (Some(0), Some(count)) || !offsets.is_sorted() {
                return Err(BAD_PATTERN.into());
            }
        }
        let mut checksum = [0; CHECKSUM_LEN];
        file.read(end, &mut checksum)?;
        Ok(Self {
            file,
            header,
            kind,
            count,
            offsets,
            entries_at,
            prefix,
            checksum: u32::from_le_bytes(checksum),
            progress: Box::new(|_| ()),
            engine: PhantomData,
        })
    }

    /// Has each pass call `advance`, from any thread, with each number of rows that it completes.
    pub fn on_progress(&mut self, advance: impl Fn(u64) + Send + Sync + 'static) {
        self.progress = Box::new(advance);
    }

    /// The key's record, for `from_bytes` of its scheme's prover key.
    pub fn key_record(&self) -> Result<Vec<u8>, Error> {
        let record = self.file.copy(0, self.header.record_len())?;
        Ok(record.as_slice().to_vec())
    }

    /// Whether only some entries are stored.
    pub fn is_sparse(&self) -> bool {
        self.offsets.is_some()
    }

    /// The number of stored entries.
    pub fn entry_count(&self) -> u64 {
        self.count
    }

    /// The type of the entries: see [`Encoded::entry_type`](exact::Encoded::entry_type).
    pub fn entry_type(&self) -> &'static str {
        exact::entry_type(self.kind)
    }
}

impl<E: Engine> fmt::Debug for StoredMatrix<E> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("StoredMatrix")
            .field("header", &self.header)
            .field("kind", &self.kind)
            .field("count", &self.count)
            .finish_non_exhaustive()
    }
}
