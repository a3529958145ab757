//! The framing of a record: header, body, checksum.

use alloc::vec::Vec;

use subtle::ConstantTimeEq;

use super::{
    Error, Header, Role, Scheme,
    body::{Reader, Writer},
    header::CHECKSUM_LEN,
};
use crate::{
    engine::Engine,
    protocol::{Stamp, verdict},
};

/// A record whose length and checksums are right.
pub(crate) struct Record<'a> {
    pub(crate) header: Header,
    pub(crate) body: &'a [u8],
}

impl<'a> Record<'a> {
    /// The record at the start of `bytes`, and the bytes after it.
    pub(crate) fn split(bytes: &'a [u8]) -> Result<(Self, &'a [u8]), Error> {
        let header = Header::read(bytes)?;
        let needed = header.record_len();
        let (record, rest) = (usize::try_from(needed).ok())
            .and_then(|len| bytes.split_at_checked(len))
            .ok_or(Error::Truncated {
                needed,
                found: bytes.len(),
            })?;
        let (body, sum) = record[Header::LEN..].split_at(header.body_len as usize);
        match verdict(checksum(&header, body).ct_eq(sum)) {
            true => Ok((Self { header, body }, rest)),
            false => Err(Error::Damaged("body")),
        }
    }

    /// The record's bytes. The header must give the body's length.
    pub(crate) fn to_bytes(&self) -> Vec<u8> {
        [
            &self.header.to_bytes(),
            self.body,
            &checksum(&self.header, self.body),
        ]
        .concat()
    }
}

/// The CRC-32 of a body.
fn checksum(header: &Header, body: &[u8]) -> [u8; CHECKSUM_LEN] {
    match header.is_secret() {
        true => crc32_constant_time(body).to_le_bytes(),
        false => crc32fast::hash(body).to_le_bytes(),
    }
}

/// CRC-32 without tables, whose indices would be secret.
fn crc32_constant_time(bytes: &[u8]) -> u32 {
    let step = |crc: u32, _| (crc >> 1) ^ (0xedb8_8320 & (crc & 1).wrapping_neg());
    !bytes
        .iter()
        .fold(!0, |crc, &byte| (0..8).fold(crc ^ u32::from(byte), step))
}

/// A value that is stored as one record.
pub(super) trait Stored<E: Engine>: Sized {
    const SCHEME: Scheme;
    const ROLE: Role;

    fn stamp(&self) -> Stamp;

    fn write(&self, body: &mut Writer);

    fn read(header: &Header, body: &mut Reader<'_>) -> Result<Self, Error>;

    fn encode(&self) -> Vec<u8> {
        let mut body = Writer::default();
        self.write(&mut body);
        let header = Header {
            role: Self::ROLE,
            scheme: Self::SCHEME,
            curve: E::CURVE,
            stamp: self.stamp(),
            body_len: body.as_bytes().len() as u64,
        };
        Record {
            header,
            body: body.as_bytes(),
        }
        .to_bytes()
    }

    fn decode(bytes: &[u8]) -> Result<Self, Error> {
        Header::read(bytes)?.expect::<E>(Self::SCHEME, Self::ROLE)?;
        let (Record { header, body }, rest) = Record::split(bytes)?;
        if !rest.is_empty() {
            return Err(Error::Trailing(rest.len()));
        }
        let mut body = Reader::new(body);
        let value = Self::read(&header, &mut body)?;
        body.finish()?;
        // Verifier and trustee keys derive their id from their contents.
        match value.stamp() == header.stamp {
            true => Ok(value),
            false => Err(Error::Malformed(
                "the key's id is not the hash of its contents",
            )),
        }
    }
}

impl Header {
    /// Requires this role and scheme, and the curve of `E`.
    pub(crate) fn expect<E: Engine>(&self, scheme: Scheme, role: Role) -> Result<(), Error> {
        if self.role != role {
            return Err(Error::WrongRole {
                expected: role,
                found: self.role,
            });
        }
        if self.scheme != scheme {
            return Err(Error::WrongScheme {
                expected: scheme,
                found: self.scheme,
            });
        }
        match self.supported_curve()? {
            found if found == E::CURVE => Ok(()),
            found => Err(Error::WrongCurve {
                expected: E::CURVE,
                found,
            }),
        }
    }
}

/// Gives [`Stored`] types their public `to_bytes` and `from_bytes`.
macro_rules! byte_methods {
    (public: $($public:ident),*; secret: $($secret:ident),*) => {
        $(byte_methods!(@ $public, alloc::vec::Vec<u8>, "The [stored form](crate::format::stored).");)*
        $(byte_methods!(
            @ $secret,
            zeroize::Zeroizing<alloc::vec::Vec<u8>>,
            "The [stored form](crate::format::stored), which is **secret**: keep it where only its owner can read it."
        );)*
    };
    (@ $type:ident, $bytes:ty, $doc:literal) => {
        impl<E: Engine> $type<E> {
            #[doc = $doc]
            pub fn to_bytes(&self) -> $bytes {
                self.encode().into()
            }

            /// Reads exactly what [`to_bytes`](Self::to_bytes) writes, and refuses all else.
            pub fn from_bytes(bytes: &[u8]) -> Result<Self, Error> {
                Self::decode(bytes)
            }
        }
    };
}
pub(super) use byte_methods;

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;

    proptest! {
        #![proptest_config(crate::testing::config(64))]

        #[test]
        fn both_checksums_agree(bytes: Vec<u8>) {
            prop_assert_eq!(crc32_constant_time(&bytes), crc32fast::hash(&bytes));
        }
    }
}
