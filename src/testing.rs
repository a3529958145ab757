//! Shared by the unit tests.

use proptest::test_runner::{Config, RngSeed};
use rand::{SeedableRng, rngs::StdRng};

/// A seeded run of `cases` cases. `PROPTEST_CASES` and `PROPTEST_RNG_SEED` override both.
pub(crate) fn config(cases: u32) -> Config {
    Config {
        cases,
        rng_seed: RngSeed::Fixed(0x1704_0276),
        failure_persistence: None,
        ..Config::default()
    }
}

pub(crate) fn rng(seed: u64) -> StdRng {
    StdRng::seed_from_u64(seed)
}
