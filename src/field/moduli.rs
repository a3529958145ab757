//! The two primes, both polynomials in the curve's seed.

use core::fmt::Debug;

use super::Montgomery;

/// `−u`, where `u` is the Barreto-Naehrig seed of the paper's curve.
pub(crate) const MINUS_SEED: u64 = 0x57e2_2661_68ce_6822;

/// The field of the curve's coordinates, of order `p = 36u⁴ + 36u³ + 24u² + 6u + 1`.
pub type Fp = Montgomery<BaseModulus>;

/// The field of matrices, vectors and exponents, of order `r = 36u⁴ + 36u³ + 18u² + 6u + 1`.
pub type Fr = Montgomery<ScalarModulus>;

/// A prime for [`Montgomery`]. The trait is sealed.
pub trait Modulus: Prime + Copy + Debug + Default + Send + Sync + 'static {}

/// The prime lies between `2²⁵⁵` and `2²⁵⁵ + 2²⁰⁴`, is 5 mod 8, and has 2 as a primitive root.
pub trait Prime {
    /// The prime in hexadecimal.
    const HEX: &'static str;
}

/// The prime `p` of [`Fp`].
#[derive(Clone, Copy, Debug, Default)]
pub struct BaseModulus;

/// The prime `r` of [`Fr`].
#[derive(Clone, Copy, Debug, Default)]
pub struct ScalarModulus;

impl Prime for BaseModulus {
    const HEX: &'static str = "0x8000000000000b173c3b512477673e9814594050e1f7112d3e092bd4089df6b5";
}

impl Prime for ScalarModulus {
    const HEX: &'static str = "0x8000000000000b173c3b512477673e975f544d1ce818a4d03868ff0fc2281b9d";
}

impl Modulus for BaseModulus {}
impl Modulus for ScalarModulus {}
