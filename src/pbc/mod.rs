//! Compatibility with the PBC library, which the paper's measurements used.
//!
//! - [`parameters`] writes the curve as a PBC parameter file, and [`check_parameters`] checks one.
//! - [`ToPbc`] and [`FromPbc`] give the bytes of `element_to_bytes` and the text of `element_snprint`.
//!   The compressed bytes of `element_to_bytes_compressed` are those of [`group::GroupEncoding`];
//!   [`decompress`] reads them with an error that names the cause.
//! - [`tate`] is PBC's pairing, byte for byte.
//!
//! Two things differ on purpose. PBC turns a point off the curve into the identity, where we return
//! an error. And PBC does not clear the G2 cofactor, so its random G2 elements lie anywhere on the
//! twist: the strict decoders refuse them, and [`import_unreduced_g2`] projects them into G2.
//!
//! ```
//! use matproof::curve::G1Affine;
//! use matproof::group::CurveAffine;
//! use matproof::pbc::{FromPbc, ToPbc};
//!
//! let text = G1Affine::generator().to_pbc_text();
//! assert!(text.starts_with("[1, 43149322577"));
//! assert_eq!(G1Affine::from_pbc_text(&text), Ok(G1Affine::generator()));
//! ```

mod elements;
mod parameters;
mod tate;
#[cfg(test)]
mod tests;
mod text;
mod unreduced;

pub use elements::{FromPbc, ToPbc, decompress};
pub use parameters::{ParameterError, check_parameters, parameters};
pub use tate::{tate, tate_from_ate};
pub use unreduced::{import_unreduced_g2, import_unreduced_g2_text};
