//! The claim `Y = A·X`, and its reduction to one vector.

use alloc::{borrow::Cow, vec, vec::Vec};

use super::{Error, KeyId, KeyInfo, error::check_length, transcript::Transcript};
use crate::{field::Scalar, linalg::combine_blocks, parallel};

/// At least one pair `(x, y)`, all of the key's dimensions.
pub(super) struct Statement<'a, F> {
    key: KeyId,
    pub(super) xs: Vec<&'a [F]>,
    pub(super) ys: Vec<&'a [F]>,
}

/// The columns of `X` or `Y`.
pub(super) type Vectors<F> = Vec<Vec<F>>;

/// One vector that stands for several.
type Combined<'a, F> = Cow<'a, [F]>;

impl<'a, F: Scalar> Statement<'a, F> {
    /// The statement of a prover or a trustee, for whom a wrong length is misuse.
    pub(super) fn new(
        key: &KeyInfo,
        xs: &'a [impl AsRef<[F]>],
        ys: &'a [impl AsRef<[F]>],
    ) -> Result<Self, Error> {
        Self::build(key, xs, ys, |error| error)
    }

    /// The statement before a verifier, who rejects results of the wrong length.
    pub(super) fn claimed(
        key: &KeyInfo,
        xs: &'a [impl AsRef<[F]>],
        ys: &'a [impl AsRef<[F]>],
    ) -> Result<Self, Error> {
        Self::build(key, xs, ys, Error::of_the_prover)
    }

    fn build(
        key: &KeyInfo,
        xs: &'a [impl AsRef<[F]>],
        ys: &'a [impl AsRef<[F]>],
        blame: fn(Error) -> Error,
    ) -> Result<Self, Error> {
        check_inputs(key, xs)?;
        check_length("the list of results", ys, xs.len()).map_err(blame)?;
        for y in ys {
            check_length("y", y.as_ref(), key.rows()).map_err(blame)?;
        }
        Ok(Self {
            key: key.id(),
            xs: xs.iter().map(AsRef::as_ref).collect(),
            ys: ys.iter().map(AsRef::as_ref).collect(),
        })
    }

    /// A hash of the key's id and of every entry of `X` and `Y`.
    pub(super) fn digest(&self) -> [u8; 32] {
        let vectors = [&self.xs[..], &self.ys[..]].concat();
        let digests = parallel::map(vectors.len(), |k| {
            Transcript::new("matproof 1 vector")
                .vector_vartime(vectors[k])
                .digest()
        });
        Transcript::new("matproof 1 statement")
            .bytes(self.key.as_bytes())
            .bytes(digests.as_flattened())
            .digest()
    }

    /// `(X·c, Y·c)`. One pair stands for itself, and `digest` is then not called.
    pub(super) fn combine(
        &self,
        digest: impl FnOnce() -> [u8; 32],
    ) -> (Combined<'a, F>, Combined<'a, F>) {
        if let (&[x], &[y]) = (&self.xs[..], &self.ys[..]) {
            return (x.into(), y.into());
        }
        let mut c = Transcript::new("matproof 1 combination")
            .bytes(&digest())
            .challenges(self.xs.len());
        c[0] = F::ONE;
        (
            combination(&self.xs, &c).into(),
            combination(&self.ys, &c).into(),
        )
    }
}

/// Requires at least one `x`, and each of the key's length.
pub(super) fn check_inputs<F>(key: &KeyInfo, xs: &[impl AsRef<[F]>]) -> Result<(), Error> {
    if xs.is_empty() {
        return Err(Error::NoVectors);
    }
    xs.iter()
        .try_for_each(|x| check_length("x", x.as_ref(), key.cols()))
}

/// `Σ cₖ·vectorsₖ`, for at least one vector, all of one length.
pub(super) fn combination<F: Scalar>(vectors: &[&[F]], c: &[F]) -> Vec<F> {
    /// Entries of each vector that are gathered at a time, to stay in the cache.
    const STRIP: usize = 256;
    let mut sums = vec![F::ZERO; vectors[0].len()];
    parallel::for_each_chunk(&mut sums, STRIP, |start, sums| {
        let strips: Vec<_> = vectors.iter().map(|v| &v[start..][..sums.len()]).collect();
        sums.copy_from_slice(&combine_blocks(&strips.concat(), sums.len(), c));
    });
    sums
}

/// Requires valid inputs, and a result for each. A result of the wrong length is a bad member.
pub(super) fn check_batch<F>(
    key: &KeyInfo,
    xs: &[impl AsRef<[F]>],
    ys: &[impl AsRef<[F]>],
) -> Result<(), Error> {
    check_inputs(key, xs)?;
    check_length("the list of results", ys, xs.len())
}
