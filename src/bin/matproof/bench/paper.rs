//! The seconds that Dumas and Zucca print in their Tables 2, 3 and 4, for PBC on a 3.4 GHz i7.

use super::Scheme;
use super::stopwatch::Phase;

/// A column of Table 2: `n`, then KeyGen, ProbGen, `Ax = y`, Compute and Verify, with 0 for a dash.
type Column = (usize, [f64; 5]);

const DELEGATED: &[Column] = &[
    (1000, [0.80, 0.0, 0.19, 2.26, 0.90]),
    (2000, [1.75, 0.0, 0.78, 5.37, 1.19]),
    (4000, [4.89, 0.0, 3.28, 13.76, 1.65]),
    (8000, [15.64, 0.0, 13.30, 37.00, 2.25]),
];

const FIORE_GENNARO: &[Column] = &[
    (1000, [152.62, 1.25, 0.19, 273.06, 26.62]),
    (2000, [615.81, 2.13, 0.78, 1097.96, 52.60]),
    (4000, [2433.10, 3.81, 3.28, 4360.43, 103.14]),
    (8000, [9800.42, 7.41, 13.30, 17688.69, 211.07]),
];

const ELKHIYAOUI: &[Column] = &[
    (1000, [154.27, 2.30, 0.19, 271.03, 0.33]),
    (2000, [612.72, 4.56, 0.78, 1079.71, 0.62]),
    (4000, [2452.98, 9.24, 3.28, 4329.46, 1.20]),
    (8000, [9839.26, 18.46, 13.30, 17416.38, 2.37]),
];

const ZHANG_BLANTON: &[Column] = &[
    (1000, [0.0, 2.28, 0.19, 433.88, 27.56]),
    (2000, [0.0, 4.98, 0.78, 1715.46, 55.79]),
    (4000, [0.0, 13.29, 3.28, 6815.40, 107.99]),
    (8000, [0.0, 43.44, 13.30, 27850.90, 220.69]),
];

const PEPPER: &[Column] = &[(1000, [141.68, 0.0, 20.14, 188.60, 2.06])];

/// Table 3, at n = 8000: KeyGen, `uᵀA`, Compute, `y = Ax` and Verify.
const TRUSTEE: [f64; 5] = [13.65, 12.34, 15.72, 13.46, 0.03];
const SMALL_TRUSTEE: [f64; 5] = [1.96, 0.05, 0.22, 0.09, 0.04];

/// Table 4, at the sizes that Table 2 lacks: `n`, then Compute for Elkhiyaoui et al. and Figure 4.
const COMPUTE: &[(usize, f64, f64)] = &[
    (100, 2.77, 0.17),
    (200, 10.93, 0.34),
    (500, 67.93, 0.98),
    (3000, 2430.05, 9.16),
    (5000, 6790.15, 18.55),
    (6000, 9780.24, 24.03),
    (7000, 13309.61, 29.93),
    (9000, 22002.51, 44.00),
    (10000, 27175.12, 51.97),
];

fn table_2(columns: &[Column], n: usize) -> Option<Vec<(Phase, f64)>> {
    let phases = [
        Phase::Keygen,
        Phase::Trustee,
        Phase::Matvec,
        Phase::Prove,
        Phase::Verify,
    ];
    let (_, seconds) = columns.iter().find(|(size, _)| *size == n)?;
    Some(
        phases
            .into_iter()
            .zip(*seconds)
            .filter(|(_, seconds)| *seconds > 0.0)
            .collect(),
    )
}

/// All that the paper prints for this scheme at this size.
pub fn quoted(scheme: Scheme, n: usize) -> Vec<(Phase, f64)> {
    let table_3 = [
        Phase::Keygen,
        Phase::Transposed,
        Phase::Prove,
        Phase::Matvec,
        Phase::Verify,
    ];
    let table_3 = |seconds| (n == 8000).then(|| table_3.into_iter().zip(seconds).collect());
    let table_4 = COMPUTE.iter().find(|(size, ..)| *size == n);
    let seconds = match scheme {
        Scheme::Delegated => {
            table_2(DELEGATED, n).or(table_4.map(|row| vec![(Phase::Prove, row.2)]))
        }
        Scheme::Elkhiyaoui => {
            table_2(ELKHIYAOUI, n).or(table_4.map(|row| vec![(Phase::Prove, row.1)]))
        }
        Scheme::FioreGennaro => table_2(FIORE_GENNARO, n),
        Scheme::Trustee => table_3(TRUSTEE),
        Scheme::SmallTrustee => table_3(SMALL_TRUSTEE),
        _ => None,
    };
    seconds.unwrap_or_default()
}

/// The schemes of Table 2 that this crate does not implement.
pub fn quoted_only(n: usize) -> impl Iterator<Item = (&'static str, Vec<(Phase, f64)>)> {
    let schemes = [("Zhang and Blanton", ZHANG_BLANTON), ("Pepper", PEPPER)];
    schemes
        .into_iter()
        .filter_map(move |(name, columns)| Some((name, table_2(columns, n)?)))
}
