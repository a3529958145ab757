//! The protocols and their stored form, through the public API, on every engine of the build.
//!
//! `PROPTEST_CASES=100000 cargo test --release --test protocols soundness` runs more cases.

#[path = "../common/mod.rs"]
mod common;

/// Makes a test of each generic function, for each engine.
macro_rules! on_every_engine {
    ($($test:ident),* $(,)?) => {
        mod bn256 {
            $(#[test]
            fn $test() {
                super::$test::<matproof::engine::Bn256>();
            })*
        }

        #[cfg(feature = "bls12-381")]
        mod bls12_381 {
            $(#[test]
            fn $test() {
                super::$test::<matproof::engine::Bls12_381>();
            })*
        }
    };
}

mod baselines;
mod delegated;
mod dots;
mod forgeries;
mod freivalds;
mod hashes;
mod known_answer;
mod misuse;
mod shapes;
mod stored;
mod support;
mod trustee;
