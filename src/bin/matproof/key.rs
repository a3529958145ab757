//! Key files, and what reports say of keys.

use std::io::Read;

use indicatif::ProgressBar;
use matproof::engine::{CurveId, Engine};
use matproof::exact::{Arithmetic, Mode};
use matproof::field::Scalar;
use matproof::format::matrix::StoredMatrix;
use matproof::format::stored::{self, Header, Role, Scheme};
use matproof::protocol::KeyInfo;
use zeroize::Zeroizing;

use crate::failure::{Blame, Failure};
use crate::input::{Input, Opened};
use crate::memory;
use crate::report::Report;

pub const CURVES: &[(&str, CurveId)] =
    &[("bn256", CurveId::Bn256), ("bls12-381", CurveId::Bls12_381)];

/// Calls a function that is generic over the engine with the engine of `$curve`.
macro_rules! on_curve {
    ($curve:expr, $function:ident($($argument:expr),*)) => {
        match $curve {
            matproof::engine::CurveId::Bn256 => $function::<matproof::engine::Bn256>($($argument),*),
            #[cfg(feature = "bls12-381")]
            matproof::engine::CurveId::Bls12_381 => {
                $function::<matproof::engine::Bls12_381>($($argument),*)
            }
            curve => Err($crate::failure::Failure::Error(format!(
                "this build leaves out the curve {0}; rebuild it with \
                 `cargo install --path . --features {0}`",
                $crate::key::curve_name(curve)
            ))),
        }
    };
}
pub(crate) use on_curve;

pub fn curve_name(curve: CurveId) -> &'static str {
    let known = CURVES.iter().find(|known| known.1 == curve);
    known.map_or("unknown", |known| known.0)
}

/// The first record of a file.
pub struct RecordFile<'a> {
    pub file: Opened<'a>,
    pub header: Header,
    /// It may be a secret key.
    pub record: Zeroizing<Vec<u8>>,
}

impl<'a> RecordFile<'a> {
    /// The key in `input`, which must play `role`.
    pub fn key(input: &'a Input, role: Role) -> Result<Self, Failure> {
        let file = input.open()?;
        let found = file.header().blame(input)?.role();
        if found != role {
            let message = format!(
                "this is a {found}, but a {role} belongs here; give the {role} that keygen wrote"
            );
            return Err(Failure::of(input, message));
        }
        Self::read(file)
    }

    /// Reads the record. Only a prover key's matrix and a proof's quotients may follow it.
    pub fn read(mut file: Opened<'a>) -> Result<Self, Failure> {
        let name = file.name;
        let header = file.header().blame(name)?;
        header.supported_curve().blame(name)?;
        let (needed, mut record) = (header.record_len(), Zeroizing::new(Vec::new()));
        while (record.len() as u64) < needed {
            // The room follows what is there. A vector that grew by itself would not be wiped.
            let room = file.len.unwrap_or(1 << 16).max(2 * record.len() as u64);
            let room = needed.min(room + 1);
            memory::require(3 * u128::from(room), name, "reading it")?;
            let mut larger = Zeroizing::new(Vec::with_capacity(room as usize));
            larger.extend_from_slice(&record);
            let mut more = (&mut file).take(room - record.len() as u64);
            more.read_to_end(&mut larger).blame(name)?;
            record = larger;
            if (record.len() as u64) < room {
                let found = record.len();
                return Err(stored::Error::Truncated { needed, found }).blame(name);
            }
        }
        if !matches!(header.role(), Role::ProverKey | Role::Proof)
            && let more @ 1.. = file.rest()?.len()
        {
            return Err(stored::Error::Trailing(more)).blame(name);
        }
        Ok(Self {
            file,
            header,
            record,
        })
    }

    /// The value that `from_bytes` makes of the record.
    pub fn decode<T>(
        &self,
        from_bytes: fn(&[u8]) -> Result<T, stored::Error>,
    ) -> Result<T, Failure> {
        from_bytes(&self.record).blame(self.file.name)
    }

    /// The arithmetic of the key with this description.
    pub fn arithmetic(&self, key: &KeyInfo) -> Result<Arithmetic, Failure> {
        arithmetic(key).ok_or_else(|| {
            let message = "the key's context names no arithmetic that this release knows; upgrade \
                           matproof, or use the program that made the key";
            Failure::of(self.file.name, message)
        })
    }

    /// The matrix after a prover key. Each pass moves `bar` on by the number of rows.
    pub fn into_matrix<E: Engine>(self, bar: &ProgressBar) -> Result<StoredMatrix<E>, Failure> {
        let (name, bar) = (self.file.name, bar.clone());
        let mut matrix = StoredMatrix::open(self.file.into_seekable(&self.record)?).blame(name)?;
        matrix.on_progress(move |rows| bar.inc(rows));
        Ok(matrix)
    }

    /// The failure for a scheme that the library has and this command has not.
    pub fn unsupported(&self) -> Failure {
        let (scheme, role) = (self.header.scheme(), self.header.role());
        Failure::of(self.file.name, format!("the {scheme} scheme has no {role}"))
    }
}

/// What a key's products mean. Without a context, it is what the protocols themselves prove.
pub fn arithmetic(key: &KeyInfo) -> Option<Arithmetic> {
    match key.context() {
        [] => Some(Arithmetic::MODULAR),
        context => Arithmetic::from_bytes(context).ok(),
    }
}

/// Whether the prover sends a proof file, and whether a trustee sends an answer.
pub fn needs(scheme: Scheme, mode: Mode) -> (bool, bool) {
    (
        matches!(scheme, Scheme::Delegated | Scheme::Trustee) || matches!(mode, Mode::Modulus(_)),
        matches!(scheme, Scheme::Trustee | Scheme::FiatShamir),
    )
}

pub fn describe_header(header: &Header, report: &mut Report) {
    let (scheme, curve) = (header.scheme(), curve_name(header.curve()));
    report.fact("key id", header.key_id());
    report.line("scheme", format!("{scheme}, on the curve {curve}"));
    report.field("scheme", scheme.to_string());
    report.field("curve", curve);
    describe_size(header.rows(), header.cols(), report);
}

pub fn describe_size(rows: usize, cols: usize, report: &mut Report) {
    report.line("matrix", format!("{rows} × {cols}"));
    report.field("rows", rows);
    report.field("cols", cols);
}

pub fn describe_shape(header: &Header, report: &mut Report) {
    if let Some(shape) = header.shape() {
        report.line("shape", shape);
        report.field("shape", shape.to_array().to_vec());
    }
}

/// `sparse_entries` is `None` for a dense matrix.
pub fn describe_storage(sparse_entries: Option<u64>, entry_type: &str, report: &mut Report) {
    let text = match sparse_entries {
        Some(1) => format!("sparse, 1 entry of type {entry_type}"),
        Some(count) => format!("sparse, {count} entries of type {entry_type}"),
        None => format!("dense, entries of type {entry_type}"),
    };
    report.line("storage", text);
    report.field("sparse_entries", sparse_entries);
    report.field("entry_type", entry_type);
}

pub fn describe_mode(mode: Mode, report: &mut Report) {
    report.line("arithmetic", mode);
    let (name, parameter) = match mode {
        Mode::Rounded(places) => ("rounded", Some(("places", places.into()))),
        Mode::Modulus(q) => ("modulus", Some(("modulus", q.to_string().into()))),
        Mode::Modular => ("modular", None),
        _ => ("exact", None::<(_, serde_json::Value)>),
    };
    report.field("arithmetic", name);
    if let Some((name, value)) = parameter {
        report.field(name, value);
    }
}

pub fn describe_arithmetic<F: Scalar>(arithmetic: &Arithmetic, report: &mut Report) {
    describe_mode(arithmetic.mode(), report);
    report.fact("scale", arithmetic.scale());
    let largest = arithmetic.largest_input::<F>().map(|x| x.to_string());
    let text = largest.as_ref().map_or("no limit".into(), |digits| {
        // Cut, not rounded, so that what is shown is allowed.
        let shown = match digits.len() {
            ..=12 => digits.clone(),
            len => format!("{}.{}e{}", &digits[..1], &digits[1..3], len - 1),
        };
        format!("{shown}, or a tenth of it for each decimal place of x")
    });
    report.line("largest x", text);
    report.field("largest_x", largest);
}
