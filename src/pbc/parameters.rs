//! PBC's parameter file for a type F pairing.

use alloc::{format, string::String, string::ToString};

use crate::curve::g2::E;
use crate::curve::{Equation, G1Curve};
use crate::field::{Fp, Fr, limbs};

/// How a parameter file differs from the paper's curve.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum ParameterError {
    /// A field has another value.
    #[error("line {line}: `{field}` is {found}, but the paper's curve has {expected}")]
    Differs {
        /// The line of the value, from 1.
        line: usize,
        /// The field's name.
        field: &'static str,
        /// The value for the paper's curve.
        expected: String,
        /// The value in the file, cut to 100 characters.
        found: String,
    },
    /// A field, or its value, is absent.
    #[error("the file gives no value for `{field}`")]
    Missing {
        /// The field's name.
        field: &'static str,
    },
    /// A word is not a field of a type F pairing.
    #[error("line {line}: `{found}` is not a field of a type F pairing")]
    Unknown {
        /// The line of the word, from 1.
        line: usize,
        /// The word, cut to 100 characters.
        found: String,
    },
}

/// PBC's curve is `y² = x³ + b` over Fq, with `Fq2 = Fq[X]/(X² − beta)` and `v⁶ = −alpha`.
fn fields() -> [(&'static str, String); 7] {
    [
        ("type", "f".into()),
        ("q", limbs::to_decimal_vartime(&Fp::PRIME)),
        ("r", limbs::to_decimal_vartime(&Fr::PRIME)),
        ("b", G1Curve::B.to_string()),
        ("beta", "2".into()),
        ("alpha0", (-E.c0).to_string()),
        ("alpha1", (-E.c1).to_string()),
    ]
}

/// The paper's curve as a PBC parameter file.
pub fn parameters() -> String {
    fields()
        .map(|(field, value)| format!("{field} {value}\n"))
        .concat()
}

/// Accepts a parameter file if it describes the paper's curve, and else names a field that differs.
///
/// The fields may come in any order and with any spacing, and `#` starts a comment.
pub fn check_parameters(text: &str) -> Result<(), ParameterError> {
    let lines = (1..).zip(text.trim_start_matches('\u{feff}').lines());
    let mut words = lines.flat_map(|(line, text)| {
        let code = text.split('#').next().unwrap_or_default();
        code.split_whitespace().map(move |word| (line, word))
    });
    let cut = |word: &str| word.chars().take(100).collect();
    let (fields, mut seen) = (fields(), [false; 7]);
    while let Some((line, name)) = words.next() {
        let Some(index) = fields.iter().position(|(field, _)| *field == name) else {
            return Err(ParameterError::Unknown {
                line,
                found: cut(name),
            });
        };
        let (field, expected) = fields[index].clone();
        let (line, value) = words.next().ok_or(ParameterError::Missing { field })?;
        if value.trim_start_matches('0') != expected {
            return Err(ParameterError::Differs {
                line,
                field,
                expected,
                found: cut(value),
            });
        }
        seen[index] = true;
    }
    let missing = fields.iter().zip(seen).find(|(_, seen)| !seen);
    missing.map_or(Ok(()), |(&(field, _), _)| {
        Err(ParameterError::Missing { field })
    })
}
