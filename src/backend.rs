//! The run-time choice between the portable code and the AVX-512 kernels.

use core::fmt;

/// The family of kernels that this process computes with. All of them give the same results.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Backend {
    /// Plain Rust, on any processor.
    Portable,
    /// AVX-512 IFMA and `mulx`/`adx`, on x86-64.
    Ifma,
}

impl Backend {
    /// The fastest back end that the processor has, unless `MATPROOF_BACKEND=portable` is set.
    ///
    /// The choice is made once in a process. Without the `std` feature it is always `Portable`.
    #[inline]
    pub fn active() -> Self {
        #[cfg(ifma)]
        if Ifma::active().is_some() {
            return Self::Ifma;
        }
        Self::Portable
    }
}

impl fmt::Display for Backend {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(match self {
            Self::Portable => "portable",
            Self::Ifma => "ifma",
        })
    }
}

/// Proof that the processor has BMI2, ADX and AVX-512 F, BW, DQ, VL, IFMA, VBMI, VBMI2 and VNNI.
///
/// Every kernel takes one, and its `unsafe` call rests on it. Only this module can make one.
#[cfg(ifma)]
#[derive(Clone, Copy, Debug)]
pub(crate) struct Ifma(());

#[cfg(ifma)]
impl Ifma {
    /// Asks the processor alone, so that tests can compare a kernel with its twin on any back end.
    pub(crate) fn detect() -> Option<Self> {
        use std::is_x86_feature_detected as has;
        let scalar = has!("bmi2") && has!("adx");
        let base = has!("avx512f") && has!("avx512bw") && has!("avx512dq") && has!("avx512vl");
        let extensions =
            has!("avx512ifma") && has!("avx512vbmi") && has!("avx512vbmi2") && has!("avx512vnni");
        (scalar && base && extensions).then_some(Self(()))
    }

    /// Asks the processor and `MATPROOF_BACKEND`.
    #[inline]
    pub(crate) fn active() -> Option<Self> {
        static CHOICE: std::sync::LazyLock<Option<Ifma>> = std::sync::LazyLock::new(|| {
            let portable = std::env::var_os("MATPROOF_BACKEND")
                .is_some_and(|name| name.eq_ignore_ascii_case("portable"));
            Ifma::detect().filter(|_| !portable)
        });
        *CHOICE
    }
}
