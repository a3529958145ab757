//! NumPy arrays, in memory and streamed.

use matproof::exact::{self, Mode, Number, Place};
use matproof::field::Fr;
use matproof::format::data::{Error, LongDouble, Options, Progress, Streamed, read_matrix};
use matproof::linalg::Operator;

use super::containers::gzip;
use super::{matrix, matrix_with, options, refused, says, vectors};

fn versioned(version: u8, dictionary: &str, data: &[u8]) -> Vec<u8> {
    let len = (dictionary.len() as u32).to_le_bytes();
    let len = &len[..if version == 1 { 2 } else { 4 }];
    [
        b"\x93NUMPY",
        &[version, 0][..],
        len,
        dictionary.as_bytes(),
        data,
    ]
    .concat()
}

pub fn npy(descr: &str, fortran: bool, shape: &str, data: &[u8]) -> Vec<u8> {
    let order = if fortran { "True" } else { "False" };
    let dictionary =
        format!("{{'descr': '{descr}', 'fortran_order': {order}, 'shape': {shape}, }}  \n");
    versioned(1, &dictionary, data)
}

/// A row of elements with these low bits, in both byte orders.
fn rows(kind: char, size: usize, elements: &[u128]) -> [Vec<u8>; 2] {
    let little = elements
        .iter()
        .flat_map(|bits| bits.to_le_bytes()[..size].to_vec());
    let big = elements
        .iter()
        .flat_map(|bits| bits.to_be_bytes()[16 - size..].to_vec());
    let shape = format!("(1, {})", elements.len());
    [('<', little.collect::<Vec<_>>()), ('>', big.collect())]
        .map(|(order, data)| npy(&format!("{order}{kind}{size}"), false, &shape, &data))
}

#[test]
fn every_type_is_exact_in_either_byte_order() {
    let check = |kind, size, elements: &[u128], expected: &str| {
        rows(kind, size, elements)
            .iter()
            .for_each(|file| assert_eq!(matrix(file), expected));
    };
    check('b', 1, &[0, 1, 255], "0 1 1");
    for size in [1, 2, 4, 8] {
        let half = 1 << (8 * size - 1);
        check(
            'u',
            size,
            &[1, 2 * half - 1],
            &format!("1 {}", 2 * half - 1),
        );
        check(
            'i',
            size,
            &[half - 1, half, 2 * half - 1],
            &format!("{} -{half} -1", half - 1),
        );
    }
    check(
        'f',
        2,
        &[0xbe00, 0x7bff, 1],
        "-1.5 65504 0.000000059604644775390625",
    );
    check(
        'f',
        4,
        &[0.1f32.to_bits().into(), 1 << 31],
        "0.100000001490116119384765625 0",
    );
    check(
        'f',
        8,
        &[(-1e22f64).to_bits().into()],
        "-10000000000000000000000",
    );
    let x87 = [0xbfff_c000 << 48, 0, (0x403e << 64) + u128::from(u64::MAX)];
    let expected = "-1.5 0 18446744073709551615";
    check('f', 12, &x87, expected);
    check('f', 16, &x87, expected);
    check(
        'f',
        16,
        &x87.map(|bits| bits + (0x7ffd_1234 << 80)),
        expected,
    );
    check(
        'f',
        16,
        &[0xbfff_8000 << 96, 0, (0x406f << 112) + 1],
        &format!("-1.5 0 {}", (1u128 << 112) + 1),
    );
}

#[test]
fn a_doubtful_long_double_names_its_option() {
    let [file, _] = rows('f', 16, &[(0x406f << 112) + (0x3fff_8000 << 48)]);
    refused(&file, &["--long-double"]);
    assert_eq!(
        matrix_with(&file, &options(|o| o.long_double = Some(LongDouble::X87))),
        "1"
    );
    let quad = ((1u128 << 112) + (0x3fff_8000 << 48)).to_string();
    assert_eq!(
        matrix_with(&file, &options(|o| o.long_double = Some(LongDouble::Quad))),
        quad
    );
}

#[test]
fn a_long_double_is_a_quad_if_moderate_and_malformed_as_x87() {
    let (power, minus_zero) = (|k: u128| (0x3fff + k) << 112, 1 << 127);
    for (elements, settled) in [
        ([power(4095), minus_zero], true),
        ([power(4096), 0], false),
        ([power(0) + (1 << 63), 0], true),
        ([minus_zero, 0], false),
    ] {
        let loaded = read_matrix(&rows('f', 16, &elements)[0][..], &Options::default());
        assert_eq!(loaded.is_ok(), settled, "{elements:x?}");
    }
}

#[test]
fn every_header_is_read() {
    let data = [1, 2, 3, 4, 5, 6];
    for version in 1..=3 {
        let dictionary = "{\"shape\":(2L,3L),\"fortran_order\" : False,\"descr\":\"i1\"}\n";
        assert_eq!(
            matrix(versioned(version, dictionary, &data)),
            "1 2 3; 4 5 6"
        );
    }
    assert_eq!(matrix(npy("|i1", true, "(2, 3)", &data)), "1 3 5; 2 4 6");
    assert_eq!(matrix(npy("|i1", false, "()", &[7])), "7");
    assert_eq!(
        vectors(npy("|i1", false, "(2L,)", &[7, 8]), 2, &Options::default()).unwrap(),
        "7; 8"
    );
}

#[test]
fn other_arrays_are_refused() {
    refused(npy("|O", false, "(1,)", b"pickle"), &["Python objects"]);
    refused(npy("<c16", false, "(1,)", &[0; 16]), &["complex"]);
    refused(npy("<U1", false, "(1,)", &[0; 4]), &["not a number type"]);
    refused(
        versioned(
            1,
            "{'descr': [('a', '<f8')], 'fortran_order': False, 'shape': (1,)}",
            &[],
        ),
        &["not a number type"],
    );
    refused(npy("|u1", false, "(1, 1, 1)", &[0]), &["3 dimensions"]);
    refused(npy("|u1", false, "(0,)", &[]), &["0×1"]);
    refused(npy("|u1", false, "(1000000000000000000,)", &[]), &["limit"]);
    refused(
        npy("<f8", false, "(1000000000, 1000000000)", &[0; 9]),
        &["has 9", "truncated"],
    );
    refused(
        npy("|u1", false, "(1,)", &[0; 2]),
        &["takes 1", "has 2", "one array"],
    );
    refused(versioned(4, "", &[]), &["version is 4"]);
    refused(
        versioned(
            1,
            "{'descr': '|u1', 'fortran_order': 1, 'shape': (1,)}",
            &[0],
        ),
        &["damaged"],
    );
    refused(b"\x93NUMPY\x02\0\xff\xff\xff\xff", &["limit"]);
    refused(b"\x93NUMPY\x01\0\x10\0{", &["truncated"]);
    refused(b"\x93NUMPY\x02\0\0\0\x10\0{", &["truncated"]);
    let data = [0.0, 0.0, f32::NAN, 0.0, 0.0, 0.0]
        .map(f32::to_le_bytes)
        .concat();
    refused(
        npy("<f4", false, "(2, 3)", &data),
        &["row 1, column 3:", "NaN"],
    );
    refused(npy("<f4", true, "(2, 3)", &data), &["row 1, column 2:"]);
    let late = [&vec![0; 4 * 170_000][..], &data].concat();
    refused(npy("<f4", false, "(170006,)", &late), &["row 170003,"]);
    refused(&rows('f', 12, &[0x7fff_8000 << 48])[0], &["infinity"]);
}

/// A file of `f64` that is more than one band in Fortran order.
fn large(fortran: bool, entry: impl Fn(usize, usize) -> f64) -> (tempfile::NamedTempFile, Vec<u8>) {
    let (rows, cols) = (1201, 1000);
    let element = |at: usize| {
        if fortran {
            entry(at % rows, at / rows)
        } else {
            entry(at / cols, at % cols)
        }
    };
    let data: Vec<_> = (0..rows * cols)
        .flat_map(|at| element(at).to_le_bytes())
        .collect();
    let (file, bytes) = (
        tempfile::NamedTempFile::new().unwrap(),
        npy("<f8", fortran, "(1201, 1000)", &data),
    );
    std::fs::write(&file, &bytes).unwrap();
    (file, bytes)
}

#[test]
fn a_streamed_matrix_equals_the_one_in_memory() {
    // Only the last block has the fraction, and only the first the largest entry.
    let entry = |i: usize, j: usize| match (i, j) {
        (0, 0) => 20000.0,
        (1200, 7) => -0.25,
        _ => ((31 * i + 17 * j) % 101) as f64,
    };
    let vector = |len: u64| (0..len).map(|k| Fr::from(k * k + 1)).collect::<Vec<_>>();
    for (fortran, mode, kind) in [(false, Mode::Exact, "i32"), (true, Mode::Rounded(0), "i16")] {
        let (file, bytes) = large(fortran, entry);
        let streamed = Streamed::<Fr>::open(&file, mode, &Options::default())
            .unwrap()
            .unwrap();
        let whole = read_matrix(&bytes[..], &Options::default()).unwrap().value;
        assert_eq!(
            whole.entries().nth(5007),
            Some((5, 7, Number::try_from(entry(5, 7)).unwrap()))
        );
        let whole = whole.encode::<Fr>(mode).unwrap();
        assert_eq!(
            (streamed.arithmetic(), streamed.entry_type()),
            (whole.arithmetic(), kind)
        );
        assert_eq!(
            streamed.apply(&vector(1000)).unwrap(),
            whole.apply(&vector(1000)).unwrap()
        );
        assert_eq!(
            streamed.apply_transposed(&vector(1201)).unwrap(),
            whole.apply_transposed(&vector(1201)).unwrap()
        );
        assert!(streamed.apply_transposed(&vector(1200)).is_err());

        let mut next = 0;
        let visited = streamed.for_each_block(|top, block| {
            assert_eq!(
                (top, block.entry_type(), block.rows() < 300),
                (next, kind, true)
            );
            next += block.rows();
            Ok::<_, Error>(())
        });
        assert_eq!((visited.is_ok(), next), (true, 1201));

        std::fs::write(&file, [&bytes[..bytes.len() - 1], &[0]].concat()).unwrap();
        assert!(
            streamed
                .apply(&vector(1000))
                .unwrap_err()
                .to_string()
                .contains("changed")
        );
    }
}

#[test]
fn streaming_names_faults_and_declines_other_files() {
    let open = |file: &tempfile::NamedTempFile, mode| {
        Streamed::<Fr>::open(file, mode, &Options::default())
    };
    let with = |value| {
        large(
            true,
            move |i, j| if (i, j) == (1100, 3) { value } else { 1.0 },
        )
    };
    says(
        open(&with(f64::INFINITY).0, Mode::Exact),
        &["row 1101, column 4:"],
    );
    let (file, bytes) = with(0.5);
    assert!(matches!(
        open(&file, Mode::Modular),
        Err(Error::Exact(exact::Error::Fraction(Place {
            row: 1100,
            col: 3
        })))
    ));
    std::fs::write(&file, &bytes[..1000]).unwrap();
    says(open(&file, Mode::Exact), &["truncated"]);
    for other in [gzip(npy("|u1", false, "(1,)", &[1])), b"1 2\n".into()] {
        std::fs::write(&file, other).unwrap();
        assert!(open(&file, Mode::Exact).unwrap().is_none());
    }
}

fn saved(bytes: &[u8]) -> tempfile::NamedTempFile {
    let file = tempfile::NamedTempFile::new().unwrap();
    std::fs::write(&file, bytes).unwrap();
    file
}

#[test]
fn both_readers_settle_a_long_double_on_the_same_elements() {
    let mut elements = vec![0; 1 << 17];
    elements[(1 << 17) - 1] = 0x4000 << 112;
    let ([bytes, _], plain) = (rows('f', 16, &elements), &Options::default());
    assert!(read_matrix(&bytes[..], plain).is_ok());
    let streamed = Streamed::<Fr>::open(saved(&bytes), Mode::Exact, plain);
    let bound = streamed.unwrap().unwrap().arithmetic().bound();
    assert_eq!(bound, Some(Number::from(2)));
}

#[test]
fn streaming_reports_the_end_of_each_block() {
    let bytes = npy("<i4", false, "(3, 140000)", &vec![0; 3 * 560_000]);
    let (sender, seen) = std::sync::mpsc::channel();
    let progress = Progress::new(move |bytes| sender.send(bytes as usize).unwrap());
    let options = options(|o| o.progress = Some(progress));
    Streamed::<Fr>::open(saved(&bytes), Mode::Exact, &options).unwrap();
    assert!(seen.try_iter().eq([bytes.len() - 560_000, bytes.len()]));
}
