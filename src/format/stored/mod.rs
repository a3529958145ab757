//! Keys, proofs and answers as bytes.
//!
//! Every key, proof and answer of the [`delegated`], [`trustee`], [`freivalds`] and
//! [`fiat_shamir`] schemes has `to_bytes` and `from_bytes`. Each value has exactly one encoding:
//! a record with a [`Header`], a body and checksums. `docs/formats.md` gives it byte by byte.
//!
//! ```
//! use matproof::format::stored::{Header, Role, Scheme};
//! use matproof::{linalg::Dense, protocol::delegated};
//!
//! let a = Dense::from_rows(&[[1, 2, 3], [4, 5, 6]])?;
//! let (_, vk) = delegated::keygen(&a, &mut rand::rng())?;
//! let bytes = vk.to_bytes();
//!
//! let header = Header::read(&bytes)?;
//! assert_eq!((header.scheme(), header.role()), (Scheme::Delegated, Role::VerifierKey));
//! let read: delegated::VerifierKey = delegated::VerifierKey::from_bytes(&bytes)?;
//! assert_eq!(read.info(), vk.info());
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```
//!
//! Whatever the bytes, decoding does not panic, and it allocates only for items that are present.
//! The checksums reveal damage, not tampering: a verifier key must come from a trusted source, or
//! its [id](crate::protocol::KeyId) must.
//!
//! [`delegated`]: crate::protocol::delegated
//! [`trustee`]: crate::protocol::trustee
//! [`freivalds`]: crate::protocol::freivalds
//! [`fiat_shamir`]: crate::protocol::fiat_shamir

mod body;
mod delegated;
mod error;
mod fiat_shamir;
mod freivalds;
mod header;
pub(crate) mod record;
mod trustee;

pub use error::Error;
pub use header::{Header, Role, Scheme};
