//! `yᵢ = Σⱼ h[i + j]·xⱼ`, for a public `h` and in constant time in `x`.

use alloc::vec::Vec;
use core::marker::PhantomData;

use zeroize::Zeroizing;

#[cfg(feature = "std")]
use super::ntt::Transforms;
use super::{TASK, zeros};
use crate::field::{Scalar, limbs::Limbs};
use crate::linalg::kernel::residue::{Reducer, held};
use crate::linalg::kernel::sum::Sum;
use crate::linalg::{Buffer, Error};
use crate::parallel;

/// The longest short side of a matrix on which the schoolbook product is the faster.
#[cfg(feature = "std")]
const SCHOOLBOOK: usize = 64;

/// A sequence `h`, ready to be correlated.
#[derive(Clone, Debug)]
pub(super) struct Correlation<F> {
    /// The integers below `r` that the entries stand for.
    h: Buffer,
    #[cfg(feature = "std")]
    transforms: Option<Transforms>,
    field: PhantomData<F>,
}

impl<F: Scalar> Correlation<F> {
    /// `h` has `len` entries. The shorter of `x` and `y` will have `short`.
    pub(super) fn new<'a>(
        h: impl Iterator<Item = &'a F>,
        len: usize,
        #[cfg_attr(not(feature = "std"), expect(unused_variables))] short: usize,
    ) -> Result<Self, Error> {
        let mut words = Buffer::zeroed::<Limbs>(len)?;
        for (slot, entry) in words.as_mut_slice().iter_mut().zip(h) {
            *slot = entry.to_words();
        }
        Ok(Self {
            h: words,
            #[cfg(feature = "std")]
            transforms: (short > SCHOOLBOOK).then(|| Transforms::new(short)),
            field: PhantomData,
        })
    }

    /// Every `yᵢ` whose window lies within `h`. `x` has from one entry to as many as `h`.
    pub(super) fn with<'a>(
        &self,
        x: impl ExactSizeIterator<Item = &'a F>,
    ) -> Result<Vec<F>, Error> {
        let h = self.h.as_slice();
        let mut y = zeros(h.len() + 1 - x.len())?;
        let x = Zeroizing::new(x.map(held).collect::<Vec<_>>());
        #[cfg(feature = "std")]
        if let Some(transforms) = &self.transforms {
            return transforms.correlate(h, &x, &mut y).map(|()| y);
        }
        schoolbook(h, &x, &mut y);
        Ok(y)
    }
}

/// The correlation term by term, where `x` is held.
pub(super) fn schoolbook<F: Scalar>(h: &[Limbs], x: &[Limbs], y: &mut [F]) {
    let reducer = Reducer::new();
    parallel::for_each_chunk(y, TASK.div_ceil(x.len()), |first, y| {
        for (i, y) in (first..).zip(y) {
            let mut sum = Zeroizing::new(Sum::default());
            sum.add_products(h[i..].iter().zip(x).map(|(h, x)| (*h, *x)));
            *y = reducer.reduce(&sum);
        }
    });
}
