//! `sprs` on 64-bit integers. Its sums wrap where ours are exact.

use rand::{RngExt, SeedableRng, rngs::StdRng};
use sprs::{CsMatI, TriMatI};

use crate::race::{Entrant, Job, entrant};

/// The same triplets and vector on every call: one entry in each of 16 bands of a row.
pub fn input(n: usize) -> (Vec<(usize, usize, i32)>, Vec<i32>) {
    let mut rng = StdRng::seed_from_u64(0);
    let triplet = |k| {
        (
            k / 16,
            k % 16 * (n / 16) + rng.random_range(0..n / 16),
            rng.random(),
        )
    };
    (
        (0..16 * n).map(triplet).collect(),
        (0..n).map(|_| rng.random()).collect(),
    )
}

pub fn entrants(job: Job) -> Vec<Entrant> {
    let Job::Sparse(n) = job else {
        return Vec::new();
    };
    let (triplets, x) = input(n);
    let mut a = TriMatI::<i64, u32>::new((n, n));
    triplets
        .into_iter()
        .for_each(|(i, j, entry)| a.add_triplet(i, j, entry.into()));
    let (a, x): (CsMatI<i64, u32>, Vec<i64>) = (a.to_csr(), x.into_iter().map(i64::from).collect());
    vec![entrant(move || {
        let mut y = vec![0; n];
        sprs::prod::mul_acc_mat_vec_csr(a.view(), &x[..], &mut y[..]);
        y
    })]
}
