//! Dense and sparse matrices, as a user builds and multiplies them.

use std::sync::Arc;

use ff::{Field, PrimeField};
use matproof::field::Fr;
use matproof::linalg::{Dense, EntryOf, Error, Operator, Sparse};
use rand::{SeedableRng, rngs::StdRng};

fn elements<const N: usize>(values: [i128; N]) -> Vec<Fr> {
    let element = |value: i128| {
        let magnitude = Fr::from_u128(value.unsigned_abs());
        if value < 0 { -magnitude } else { magnitude }
    };
    values.map(element).to_vec()
}

/// Checks that `a` is `[[1, 0, 2], [3, 4, 0]]`.
fn check_example(a: impl Operator<Fr>) {
    assert_eq!((a.rows(), a.cols()), (2, 3));
    assert_eq!(
        a.apply(&elements([1, -10, 100])).unwrap(),
        elements([201, -37])
    );
    assert_eq!(
        a.apply_transposed(&elements([-1, 10])).unwrap(),
        elements([29, 40, -2])
    );
    let xs = [elements([1, 0, 0]), elements([0, 1, 1])];
    assert_eq!(
        a.apply_many(&xs).unwrap(),
        [elements([1, 3]), elements([2, 4])]
    );
    assert!(a.apply_many(&[]).unwrap().is_empty());

    let message = |error: Error| error.to_string();
    assert_eq!(
        message(a.apply(&elements([1, 2])).unwrap_err()),
        "x has 2 entries, but 3 are needed"
    );
    assert_eq!(
        message(a.apply_transposed(&xs[0]).unwrap_err()),
        "u has 3 entries, but 2 are needed"
    );
    assert!(
        a.apply_many(&[xs[0].clone(), elements([1, 2, 3, 4])])
            .is_err()
    );
}

fn check_constructors<T: EntryOf<Fr>>(from: impl Fn(u8) -> T) {
    let rows = [[1, 0, 2], [3, 4, 0]].map(|row| row.map(&from));
    let a = Dense::from_rows(&rows).unwrap();
    assert_eq!(a, Dense::new(2, 3, rows.concat()).unwrap());
    assert_eq!(a, Dense::from_fn(2, 3, |i, j| rows[i][j]).unwrap());
    assert_ne!(a, Dense::from_fn(2, 3, |i, j| rows[1 - i][j]).unwrap());
    assert_eq!(
        [a.get(1, 1), a.get(2, 0), a.get(0, 3)],
        [Some(from(4)), None, None]
    );
    check_example(a.clone());

    let triplets = [(1, 1, 1), (0, 2, 2), (1, 0, 3), (0, 0, 1), (1, 1, 3)];
    let a = Sparse::from_triplets(2, 3, triplets.map(|(i, j, v)| (i, j, from(v)))).unwrap();
    let merged = [(0, 0, 1), (0, 2, 2), (1, 0, 3), (1, 1, 4)];
    assert!(a.triplets().eq(merged.map(|(i, j, v)| (i, j, from(v)))));
    check_example(a);
    let values = [2, 1, 1, 3, 3].map(&from);
    check_example(Sparse::from_csr(2, 3, &[0, 2, 5], &[2, 0, 1, 0, 1], &values).unwrap());
}

#[test]
fn every_entry_type_gives_the_same_matrix() {
    check_constructors(u8::cast_signed);
    check_constructors(u8::from);
    check_constructors(i16::from);
    check_constructors(u16::from);
    check_constructors(i32::from);
    check_constructors(u32::from);
    check_constructors(i64::from);
    check_constructors(u64::from);
    check_constructors(|value| Fr::from(u64::from(value)));
}

#[test]
fn pointers_to_operators_are_operators() {
    let a = Dense::<u8>::from_rows(&[[1, 0, 2], [3, 4, 0]]).unwrap();
    check_example(&a as &dyn Operator<Fr>);
    check_example(Box::new(a.clone()) as Box<dyn Operator<Fr>>);
    check_example(Arc::new(a) as Arc<dyn Operator<Fr>>);
}

#[test]
fn repeated_coordinates_never_wrap() {
    let a = Sparse::from_triplets(1, 1, [(0, 0, i8::MIN); 3]).unwrap();
    assert_eq!(a.apply(&[Fr::ONE]).unwrap(), elements([-384]));
    let a = Sparse::from_triplets(1, 1, [(0, 0, u64::MAX); 2]).unwrap();
    assert_eq!(
        a.apply_transposed(&[Fr::ONE]).unwrap(),
        elements([2 * i128::from(u64::MAX)])
    );
}

#[test]
fn a_sparse_matrix_never_costs_rows_times_columns() {
    let n = 300_000;
    let a = Sparse::from_triplets(n, n, [(n - 1, 0, -2i16)]).unwrap();
    let (ones, mut expected) = (vec![Fr::ONE; n], vec![Fr::ZERO; n]);
    expected[0] = -Fr::from(2);
    assert!(a.apply_transposed(&ones).unwrap() == expected);
    expected.reverse();
    assert!(a.apply(&ones).unwrap() == expected);

    let empty = Sparse::<Fr>::from_triplets(2, 1, []).unwrap();
    assert_eq!(empty.apply(&[Fr::ONE]).unwrap(), [Fr::ZERO; 2]);
    assert_eq!(empty.apply_transposed(&[Fr::ONE; 2]).unwrap(), [Fr::ZERO]);
}

#[test]
fn bad_dense_matrices_are_refused() {
    let sized = |rows, cols| Dense::from_fn(rows, cols, |_, _| 0u64);
    for (rows, cols) in [(0, 1), (1, 0), (usize::MAX, 2), (1, u32::MAX as usize)] {
        assert!(matches!(sized(rows, cols), Err(Error::Dimensions { .. })));
    }
    for side in [1 << 28, u32::MAX as usize - 1] {
        assert!(matches!(sized(side, side), Err(Error::Memory { .. })));
    }
    assert!(matches!(
        Dense::new(2, 2, vec![1u8; 5]),
        Err(Error::Length {
            expected: 4,
            found: 5,
            ..
        })
    ));
    let ragged = Dense::from_rows(&[vec![1u8, 2], vec![3, 4], vec![5, 6, 7]]);
    assert_eq!(
        ragged.unwrap_err().to_string(),
        "row 2 has 3 entries, but row 0 has 2"
    );
    assert!(matches!(
        Dense::<u8>::from_rows(&[[0; 2]; 0]),
        Err(Error::Dimensions { .. })
    ));
}

#[test]
fn bad_sparse_matrices_are_refused() {
    let single = |i, j| Sparse::from_triplets(2, 3, [(i, j, 1u8)]);
    assert!(single(1, 2).is_ok());
    assert!(matches!(
        single(2, 2),
        Err(Error::Index {
            row: 2,
            col: 2,
            rows: 2,
            cols: 3
        })
    ));
    assert!(matches!(
        single(1, 3),
        Err(Error::Index { row: 1, col: 3, .. })
    ));
    assert!(matches!(
        Sparse::<u8>::from_triplets(usize::MAX, 1, []),
        Err(Error::Dimensions { .. })
    ));

    let csr =
        |offsets: &[usize], columns: &[usize]| Sparse::from_csr(2, 3, offsets, columns, &[1u8, 1]);
    assert!(csr(&[0, 1, 2], &[2, 2]).is_ok());
    assert!(matches!(
        csr(&[0, 1, 2], &[2, 3]),
        Err(Error::Index { row: 1, col: 3, .. })
    ));
    assert!(matches!(
        csr(&[0, 1, 2], &[0, usize::MAX]),
        Err(Error::Index { row: 1, .. })
    ));
    assert!(matches!(
        csr(&[1, 2, 3], &[0, 0]),
        Err(Error::Offsets { row: 0 })
    ));
    assert!(matches!(
        csr(&[0, 3, 2], &[0, 0]),
        Err(Error::Offsets { row: 1 })
    ));
    assert!(matches!(
        csr(&[], &[0, 0]),
        Err(Error::Length {
            expected: 3,
            found: 0,
            ..
        })
    ));
    assert!(matches!(
        csr(&[0, 1, 3], &[0, 0]),
        Err(Error::Length {
            expected: 3,
            found: 2,
            ..
        })
    ));
    assert!(matches!(
        csr(&[0, 1, 1], &[0]),
        Err(Error::Length {
            expected: 1,
            found: 2,
            ..
        })
    ));
}

#[test]
fn the_layout_is_little_endian_rows() {
    let a = Dense::<i16>::from_rows(&[[1, -2], [0x0304, 5]]).unwrap();
    assert_eq!(a.as_bytes(), [1, 0, 0xfe, 0xff, 4, 3, 5, 0]);
    let a = Dense::new(1, 1, vec![Fr::from(0x0102)]).unwrap();
    assert_eq!(a.as_bytes(), [&[2, 1][..], &[0; 30]].concat());
}

#[test]
fn the_checksum_reads_every_byte() {
    for len in [1, 8, 63, 64, 257, 1100] {
        for at in 0..len {
            let a = Dense::from_fn(1, len, |_, j| if j == at { 3u8 } else { 0 }).unwrap();
            assert_eq!(a.checksum(), 3 << (8 * (at % 8)));
        }
    }
    let word = |i: usize, j: usize| ((i * 1001 + j) as u64).wrapping_mul(0x9e37_79b9_7f4a_7c15);
    let expected = (0..1100 * 1001).fold(0, |all, at| all ^ word(0, at));
    assert_eq!(
        Dense::from_fn(1100, 1001, word).unwrap().checksum(),
        expected
    );
}

#[test]
fn random_entries_are_reduced_and_spread_over_the_field() {
    let a = Dense::<Fr>::random(300, 301, &mut StdRng::seed_from_u64(1)).unwrap();
    assert!(a == Dense::from_fn(300, 301, |i, j| a.get(i, j).unwrap()).unwrap());
    let mut cells: Vec<&[u8]> = a.as_bytes().chunks(32).collect();
    let upper_half = cells.iter().filter(|cell| cell[31] >= 0x40).count();
    assert!(upper_half.abs_diff(cells.len() / 2) < 1000);
    cells.push(&[0; 32]);
    cells.sort_unstable();
    assert!(cells.windows(2).all(|pair| pair[0] != pair[1]));
}
