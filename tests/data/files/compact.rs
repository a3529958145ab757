//! The compact forms of entries.

use matproof::exact::{Mode, Number};
use matproof::field::Fr;
use matproof::format::data::{Options, read_matrix};

use super::{matrix, refused};
use crate::number;

#[test]
fn numbers_at_the_bounds_of_the_compact_forms_are_kept() {
    let bounds = "2147483647 2147483648 144115188075855871 144115188075855872 1e-46 1e-47 \
                  1.50 0.0 3.000 9999999999999999999 1e77 1e78 625e999 5. 0e999";
    for text in bounds.split(' ') {
        let (value, negative) = (number(text), -number(text));
        // After an integer and after a fraction, which start lists of different forms.
        for first in ["1", "0.5"] {
            let found = matrix(format!("{first} {text} -{text}\n"));
            assert_eq!(found, format!("{first} {value} {negative}"));
        }
        let banner = "%%MatrixMarket matrix coordinate real skew-symmetric";
        let found = matrix(format!("{banner}\n2 2 1\n2 1 -{text}\n"));
        assert_eq!(found, format!("0 {value}; {negative} 0"));
    }
}

#[test]
fn zeros_after_the_point_do_not_set_the_scale() {
    let loaded = read_matrix(&b"0.5 1.2500 -3.000\n"[..], &Options::default()).unwrap();
    let encoded = loaded.value.encode::<Fr>(Mode::Exact).unwrap();
    assert_eq!(encoded.arithmetic().scale().to_string(), "2^-2");
    assert_eq!(encoded.arithmetic().bound(), Some(Number::from(2 + 5 + 12)));
}

#[test]
fn a_very_long_cell_is_refused_for_its_cause() {
    let digits = "1".repeat(30_000);
    refused(format!("1\n{digits}\n"), &["line 2", "5000 digits"]);
    let word = "x".repeat(30_000);
    refused(format!("1\n2{word}\n"), &["line 2", "not a decimal"]);
    let most = format!("1{}", ",000".repeat(1666));
    let found = matrix(format!("\"{most}\",0.5\n"));
    assert_eq!(found, format!("{} 0.5", most.replace(',', "")));
    let zeros = "0".repeat(30_000);
    assert_eq!(matrix(format!("\"1.5e{zeros}\"\n")), "1.5");
    // In any but plain notation, the longest cell has 20,000 bytes.
    let padded = |digits| format!("1\n{digits}{}\n", "\u{a0}".repeat(9999));
    assert_eq!(matrix(padded("22")), "1; 22");
    refused(padded("222"), &["line 2", "not a decimal"]);
    let quoted = |len| format!("`{}", "x".repeat(len));
    refused(format!("1\n{}\n", &word[..48]), &[&(quoted(48) + "`")]);
    refused(format!("1\n{}\n", &word[..50]), &[&(quoted(48) + "…`")]);
}
