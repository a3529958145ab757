//! Medians of phases that take turns, so that a noisy machine slows them all alike.

use std::hint::black_box;
use std::time::{Duration, Instant};

/// After this long, no further round is started.
const PATIENCE: Duration = Duration::from_secs(30);

/// What is timed. The order is that of the reports.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Phase {
    Read,
    Matvec,
    Transposed,
    Keygen,
    Prove,
    Trustee,
    Verify,
    PrepareProver,
    PrepareVerifier,
}

impl Phase {
    /// The key in JSON, and the label in a table.
    pub fn names(self) -> (&'static str, &'static str) {
        match self {
            Self::Read => ("read_s", "read the matrix"),
            Self::Matvec => ("matvec_s", "product"),
            Self::Transposed => ("transposed_s", "transposed product"),
            Self::Keygen => ("keygen_s", "keygen"),
            Self::Prove => ("prove_s", "prove, with the product"),
            Self::Trustee => ("trustee_s", "trustee (ProbGen)"),
            Self::Verify => ("verify_s", "verify"),
            Self::PrepareProver => ("prepare_prover_s", "prepare the prover"),
            Self::PrepareVerifier => ("prepare_verifier_s", "prepare the verifier"),
        }
    }
}

#[derive(Default)]
pub struct Stopwatch(std::collections::BTreeMap<Phase, Vec<f64>>);

impl Stopwatch {
    pub fn time<T>(&mut self, phase: Phase, work: impl FnOnce() -> T) -> T {
        let start = Instant::now();
        let value = black_box(work());
        self.0
            .entry(phase)
            .or_default()
            .push(start.elapsed().as_secs_f64());
        value
    }

    /// Runs `round` up to `rounds` times, and gives what the last one returned.
    pub fn repeat<T, E>(
        &mut self,
        rounds: usize,
        mut round: impl FnMut(&mut Self) -> Result<T, E>,
    ) -> Result<T, E> {
        let start = Instant::now();
        let mut last = round(self)?;
        for _ in (1..rounds).take_while(|_| start.elapsed() < PATIENCE) {
            last = round(self)?;
        }
        Ok(last)
    }

    /// The number of rounds that were run.
    pub fn rounds(&self) -> usize {
        self.0.values().map(Vec::len).max().unwrap_or(0)
    }

    /// The median seconds of each phase.
    pub fn medians(self) -> Vec<(Phase, f64)> {
        let median = |(phase, mut times): (Phase, Vec<f64>)| {
            times.sort_by(f64::total_cmp);
            (
                phase,
                f64::midpoint(times[(times.len() - 1) / 2], times[times.len() / 2]),
            )
        };
        self.0.into_iter().map(median).collect()
    }
}
