//! Written results.

use matproof::exact::Vectors;
use matproof::format::data::{Error, Options, Output, read_vectors, write_vectors};
use proptest::prelude::*;

use super::{shown_columns, vectors};
use crate::oracle::short_text;
use crate::{config, number};

fn columns(columns: &[&[&str]]) -> Vectors {
    Vectors::from_columns(columns.iter().map(|column| column.iter().map(number))).unwrap()
}

fn written(vectors: &Vectors, output: Output) -> Vec<u8> {
    let mut bytes = Vec::new();
    write_vectors(&mut bytes, vectors, output).unwrap();
    bytes
}

#[test]
fn text_is_plain() {
    let y = columns(&[&["1.50", "-1e-3"], &["1e3", "0"]]);
    assert_eq!(written(&y, Output::Text), b"1.5\t1000\n-0.001\t0\n");
    assert_eq!(
        written(&y, Output::MatrixMarket),
        b"%%MatrixMarket matrix array real general\n2 2\n1.5\n-0.001\n1000\n0\n"
    );
    assert_eq!(
        written(&columns(&[&["7"]]), Output::MatrixMarket),
        b"%%MatrixMarket matrix array integer general\n1 1\n7\n"
    );
}

#[test]
fn npy_takes_the_first_type_that_is_exact() {
    for (values, descr) in [
        (["-9223372036854775808", "9223372036854775807"], "<i8"),
        (["0", "18446744073709551615"], "<u8"),
        (["-0.5", "18446744073709551616"], "<f8"),
    ] {
        for y in [
            columns(&[&values]),
            columns(&[&values, &["1", "2"], &["3", "4"]]),
        ] {
            let bytes = written(&y, Output::Npy);
            assert_eq!((&bytes[21..24], bytes[127]), (descr.as_bytes(), b'\n'));
            assert_eq!(
                vectors(bytes, 2, &Options::default()).unwrap(),
                shown_columns(&y)
            );
        }
    }
    for values in [["0.1", "0"], ["-1", "18446744073709551615"]] {
        let mut bytes = Vec::new();
        let result = write_vectors(&mut bytes, &columns(&[&values]), Output::Npy);
        assert!(matches!(result, Err(Error::Inexact)) && bytes.is_empty());
    }
}

#[test]
fn a_full_sink_is_reported() {
    let result = write_vectors(&mut [0; 2][..], &columns(&[&["123"]]), Output::Text);
    assert!(matches!(result, Err(Error::Io(_))));
}

proptest! {
    #![proptest_config(config(300))]

    #[test]
    fn results_read_back_with_no_option_and_no_notice(
        (rows, cols) in (1..4usize, 1..4usize),
        values in prop::collection::vec(prop_oneof![short_text(), "[0-2]", "[1-9]\\.[1-9]{3}"], 9),
    ) {
        let y = Vectors::from_columns(values.chunks(rows).take(cols).map(|column| column.iter().map(number))).unwrap();
        for output in [Output::Text, Output::MatrixMarket] {
            let read = read_vectors(&written(&y, output)[..], rows, &Options::default()).unwrap();
            prop_assert_eq!((shown_columns(&read.value), read.notices), (shown_columns(&y), vec![]));
        }
    }
}
