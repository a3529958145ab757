//! Exact numbers, and the files that hold them, through the public API.

mod arithmetic;
mod numbers;
mod oracle;

#[cfg(feature = "files")]
mod files;

use matproof::exact::Number;
use proptest::test_runner::{Config, RngSeed};

/// A seeded run of `cases` cases. `PROPTEST_CASES` and `PROPTEST_RNG_SEED` override both.
fn config(cases: u32) -> Config {
    Config {
        cases,
        rng_seed: RngSeed::Fixed(0x1704_0276),
        failure_persistence: None,
        ..Config::default()
    }
}

fn number(text: impl ToString) -> Number {
    text.to_string().parse().unwrap()
}
