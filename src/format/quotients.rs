//! The [`Quotients`] of a product modulo `Q`, as they follow the proof in its file.
//!
//! ```
//! use matproof::{exact::Quotients, format::quotients, linalg::Dense, protocol::delegated};
//!
//! let (_, vk) = delegated::keygen(&Dense::from_rows(&[[1, 2]])?, &mut rand::rng())?;
//! let (id, sent) = (vk.info().id(), Quotients::from_bytes(&[4])?);
//! assert_eq!(quotients::from_bytes(&quotients::to_bytes(id, &sent))?, (id, sent));
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

use alloc::vec::Vec;

use super::attachment::{Attachment, CHECKSUM_LEN, check_len};
use super::stored::Error;
use crate::{exact::Quotients, protocol::KeyId};

/// The first bytes of stored quotients.
pub const TAG: &[u8; 8] = b"MATQUOTS";

/// The stored form of quotients that were made with the key `key`.
pub fn to_bytes(key: KeyId, quotients: &Quotients) -> Vec<u8> {
    let body = quotients.as_bytes();
    let header = Attachment {
        key,
        count: body.len() as u64,
        codes: [0; 4],
    };
    let checksum = crc32fast::hash(body).to_le_bytes();
    [&header.to_bytes(TAG), body, &checksum].concat()
}

/// Reads exactly what [`to_bytes`] writes, and refuses all else.
pub fn from_bytes(bytes: &[u8]) -> Result<(KeyId, Quotients), Error> {
    const FRAME: u64 = (Attachment::LEN + CHECKSUM_LEN) as u64;
    let (header, rest) = bytes.split_first_chunk().ok_or(Error::Truncated {
        needed: FRAME,
        found: bytes.len(),
    })?;
    let header = Attachment::read(header, TAG).ok_or(Error::Damaged("quotients' header"))?;
    check_len(header.count.saturating_add(FRAME), bytes.len() as u64)?;
    let (body, checksum) = rest.split_at(rest.len() - CHECKSUM_LEN);
    if checksum != crc32fast::hash(body).to_le_bytes() {
        return Err(Error::Damaged("quotients"));
    }
    match (Quotients::from_bytes(body), header.codes) {
        (Ok(quotients), [0, 0, 0, 0]) => Ok((header.key, quotients)),
        _ => Err(Error::Malformed("the quotients are not in canonical form")),
    }
}
