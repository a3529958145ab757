//! Operators whose products cost far less than `m·n`.
//!
//! | Operator | Entry `(i, j)` | A product costs |
//! |---|---|---|
//! | [`Diagonal`] | `dᵢ` where `i = j` | `n` |
//! | [`Banded`] | on a few diagonals | their length |
//! | [`LowRank`] | `Σₖ Lᵢₖ·Rₖⱼ` | `k·(m + n)` |
//! | [`Toeplitz`], [`Circulant`], [`Hankel`] | by `i − j`, `i − j mod n`, `i + j` | `(m + n)·log min(m, n)` |
//! | [`WalshHadamard`] | `(−1)^popcount(i & j)` | `n·log n` additions |
//! | [`Sum`], [`Product`], [`Transpose`] | `A + B`, `A·B`, `Aᵀ` | one product of each part |
//! | [`Kronecker`] | `A ⊗ B` | a batch of products of each part |
//! | [`FromFn`] | any | what its closures cost |
//!
//! ```
//! use matproof::linalg::structured::{Circulant, Diagonal, Product, Sum, Transpose};
//! use matproof::{field::Fr, linalg::Dense, protocol::delegated};
//!
//! // BᵀB + D·C
//! let b = Dense::from_rows(&[[1, 0, 2], [0, 3, 0]])?;
//! let d = Diagonal::new([1, 10, 100].map(Fr::from))?;
//! let c = Circulant::new(&[0, 1, 0].map(Fr::from))?;
//! let a = Sum::new(Product::new(Transpose::new(&b), &b)?, Product::new(d, c)?)?;
//!
//! let mut rng = rand::rng();
//! let (pk, vk) = delegated::keygen(&a, &mut rng)?;
//! let x = [1, 2, 3].map(Fr::from);
//! let (y, proof) = pk.prove(&a, &x)?;
//! vk.verify(&x, &y, &proof, &mut rng)?;
//! assert_eq!(y, [10, 28, 214].map(Fr::from));
//! # Ok::<(), matproof::protocol::Error>(())
//! ```
//!
//! # Secrets
//!
//! Key generation gives its secret `u` to [`apply_transposed`](Operator::apply_transposed), whereas
//! [`apply`](Operator::apply) may take a time that depends on its vector. No operator here passes
//! `u`, or anything derived from it, to the `apply` of a part, and each wipes the vectors that it
//! derives. The transposed product of `Aᵀ` is `A·u`, so [`Transpose`] takes only a [`Transposable`]
//! operator, which has a constant-time `A·x` too.
//!
//! [`Toeplitz`], [`Circulant`] and [`Hankel`] use the transforms of the `tfhe-ntt` crate, which
//! picks AVX-512, AVX2 or scalar code by itself, whatever the [`Backend`](crate::Backend). Its
//! source has no branch or index on the data, but it does not promise constant time: the scalar
//! code reduces with `min`, which a compiler is free to turn into a branch. Without the `std`
//! feature these three use the schoolbook product, which costs `m·n`.

/// Gives a wrapper the products of the more general operator in it.
macro_rules! special_case {
    ($name:ident) => {
        impl<F: Scalar> Operator<F> for $name<F> {
            fn rows(&self) -> usize {
                self.0.rows()
            }

            fn cols(&self) -> usize {
                self.0.cols()
            }

            fn apply(&self, x: &[F]) -> Result<Vec<F>, Error> {
                self.0.apply(x)
            }

            fn apply_transposed(&self, u: &[F]) -> Result<Vec<F>, Error> {
                self.0.apply_transposed(u)
            }
        }

        impl<F: Scalar> Transposable<F> for $name<F> {
            fn apply_secret(&self, x: &[F]) -> Result<Vec<F>, Error> {
                self.0.apply_secret(x)
            }
        }
    };
}

mod banded;
mod compose;
mod correlation;
mod from_fn;
mod hadamard;
mod kronecker;
#[cfg(feature = "std")]
mod ntt;
mod toeplitz;
mod transpose;

use alloc::vec::Vec;

pub use banded::{Banded, Diagonal};
pub use compose::{LowRank, Product, Sum};
pub use from_fn::FromFn;
pub use hadamard::WalshHadamard;
pub use kronecker::Kronecker;
pub use toeplitz::{Circulant, Hankel, Toeplitz};
pub use transpose::{Transposable, Transpose};
use zeroize::Zeroizing;

use super::Error;
#[cfg(doc)]
use super::Operator;
use super::view::check_length;
use crate::field::Scalar;

/// About how many field multiplications are worth a thread's task.
const TASK: usize = 1 << 12;

/// A result of `len` zeros. Its length need not be backed by anything that the operator stores.
fn zeros<F: Scalar>(len: usize) -> Result<Vec<F>, Error> {
    let mut vector = Vec::new();
    vector.try_reserve_exact(len).map_err(|_| Error::Memory {
        bytes: len as u128 * size_of::<F>() as u128,
    })?;
    vector.resize(len, F::ZERO);
    Ok(vector)
}

/// What a part returned, which may be the caller's code. It must be `len` long, and wipes itself.
fn checked<F: Scalar>(product: Vec<F>, len: usize) -> Result<Zeroizing<Vec<F>>, Error> {
    let product = Zeroizing::new(product);
    check_length("an inner operator's product", len, product.len())?;
    Ok(product)
}

/// The same for a batch of `count` products.
fn checked_many<F: Scalar>(
    products: Vec<Vec<F>>,
    count: usize,
    len: usize,
) -> Result<Zeroizing<Vec<Vec<F>>>, Error> {
    let products = Zeroizing::new(products);
    check_length("an inner operator's batch", count, products.len())?;
    for product in products.iter() {
        check_length("an inner operator's product", len, product.len())?;
    }
    Ok(products)
}
