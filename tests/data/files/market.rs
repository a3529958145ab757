//! Matrix Market and SMS.

use std::fmt::Write;

use matproof::format::data::{
    Decimal, Error, FREE_DIMENSION, Format, Options, read_matrix, read_vectors,
};
use proptest::prelude::*;

use super::{matrix, matrix_with, options, refused, says, vectors};
use crate::oracle::{Fixed, short_text};
use crate::{config, number};

/// A file with this banner, and `/` for the line ends of its body.
fn market(kind: &str, body: &str) -> String {
    format!(
        "%%MatrixMarket matrix {kind}\n{}\n",
        body.replace('/', "\n")
    )
}

fn real(body: &str) -> String {
    market("coordinate real general", body)
}

#[test]
fn layout_is_free() {
    let clean = real("2 2 2/1 1 1.5/2 1 -3");
    for file in [
        "\n  \n \t%%matrixmarket MATRIX Coordinate REAL General\n\n%c\n\n 2 2 2\n\n1\t1\t1.5 \n% c\n\n  2  1  -3".into(),
        clean.replace('\n', "\r\n"),
        clean.replace('\n', "\r"),
        clean.replace(' ', "\u{a0}"),
        clean.replace("%%", "% MatrixMarket file follows\n%"),
        clean.replace("%%", ""),
        format!("\u{feff}```\n{clean}```\n\x1a"),
        real("2 2 2/1.0e0 +1 1.5 # note/2 1 \u{2212}3"),
    ] {
        assert_eq!(matrix(&file), "1.5 0; -3 0");
        let loaded = read_matrix(file.as_bytes(), &Options::default()).unwrap();
        assert_eq!((loaded.format, loaded.value.is_sparse()), (Format::MatrixMarket, true));
    }
}

#[test]
fn the_count_of_entries_must_be_as_promised() {
    refused(
        real("2 2 3/1 1 1/2 2 1"),
        &["line 2:", "promises 3", "has 2", "truncated"],
    );
    refused(
        real("2 2 1/1 1 1/2 2 1"),
        &["promises 1", "has 2", "correct the size"],
    );
    refused(
        market("array real general", "2 2/1/2/3"),
        &["promises 4", "has 3"],
    );
    refused(
        market("array real symmetric", "2 2/1/2/3/4"),
        &["promises 3", "has 4"],
    );
    assert_eq!(matrix(real("1 2 0")), "0 0");
}

#[test]
fn symmetric_storage_is_mirrored() {
    for (kind, body, expected) in [
        ("coordinate real symmetric", "2 2 2/1 1 5/2 1 3", "5 3; 3 0"),
        (
            "coordinate real hermitian",
            "3 3 2/1 2 3/3 1 4",
            "0 3 4; 3 0 0; 4 0 0",
        ),
        ("coordinate pattern symmetric", "2 2 2/2 2/2 1", "0 1; 1 1"),
        (
            "coordinate integer skew-symmetric",
            "2 2 2/2 1 -2147483648/1 1 0",
            "0 2147483648; -2147483648 0",
        ),
        ("array real general", "2 3/1/2/3/4/5/6", "1 3 5; 2 4 6"),
        (
            "array real symmetric",
            "3 3/1/2/3/4/5/6",
            "1 2 3; 2 4 5; 3 5 6",
        ),
        (
            "array real skew-symmetric",
            "4 4/1/2/3/4/5/.5",
            "0 -1 -2 -3; 1 0 -4 -5; 2 4 0 -0.5; 3 5 0.5 0",
        ),
        ("array real skew-symmetric", "1 1", "0"),
    ] {
        assert_eq!(matrix(market(kind, body)), expected);
    }
    refused(
        market("coordinate real skew-symmetric", "2 2 1/2 2 1"),
        &["line 3:", "diagonal"],
    );
    refused(
        market("coordinate real symmetric", "2 2 2/1 2 1/2 1 1"),
        &["(2, 1) and (1, 2)"],
    );
    refused(
        market("coordinate real symmetric", "2 3 0"),
        &["2×3", "symmetric"],
    );
}

#[test]
fn repeats_are_summed() {
    assert_eq!(matrix(real("1 2 4/1 2 0.1/1 1 7/1 2 0.2/1 2 1")), "7 1.3");
    assert_eq!(matrix(real("1 1 2/1 1 2147483647/1 1 1")), "2147483648");
}

#[test]
fn indices_must_be_within_the_size() {
    refused(real("2 3 1/0 1 1"), &["line 3:", "row index is 0"]);
    refused(real("2 3 1/%/1 0 1"), &["line 4:", "column index is 0"]);
    refused(
        real("2 3 1/3 1 1").replace('\n', "\r\n"),
        &["line 3:", "row index 3", "2 rows"],
    );
    refused(real("2 3 1/1 4 1"), &["column index 4", "3 columns"]);
    refused(
        real("2 3 1/18446744073709551617 1 1"),
        &["row index 18446744073709551617"],
    );
    refused(real("2 3 1/1.5 1 1"), &["`1.5` is not a valid"]);
}

#[test]
fn what_is_not_a_real_matrix_is_refused() {
    refused(
        market("coordinate complex general", "1 1 1/1 1 1 0"),
        &["line 1:", "complex"],
    );
    refused(real("1 1 1/1 1 nan"), &["line 3:", "`nan` is not a finite"]);
    refused(real("1 1 1/1 1 -Inf"), &["`-Inf` is not a finite"]);
    refused(real("1 1 1/1 1 #NV"), &["`#NV` is not a finite"]);
    refused(
        "%%MatrixMarket vector coordinate real\n1 1\n1 1 2\n",
        &["`row value`"],
    );
    for line in ["1 1", "1 1 1 0", "1 1-1"] {
        refused(
            real(&format!("1 1 1/{line}")),
            &["line 3:", "`row column value`"],
        );
    }
    refused(
        market("coordinate pattern general", "1 1 1/1 1 2") + &" ".repeat(64),
        &["`row column`"],
    );
    refused(
        market("coordinate integer general", "1 1 1/1 1 2.5"),
        &["not an integer"],
    );
    refused(
        market("array integer general", "1 1/2.5"),
        &["not an integer"],
    );
    refused(
        market("array real general", "2 2/1 2/3 4"),
        &["line 3:", "one value a line"],
    );
    refused(market("array pattern general", "1 1"), &["`pattern` where"]);
    refused(market("coordinate real", "1 1 0"), &["`general`"]);
    refused(real(""), &["size line", "end of the file"]);
    refused(real("1 1"), &["`rows columns entries`"]);
}

#[test]
fn a_decimal_comma_must_be_stated() {
    let comma = options(|o| o.decimal = Some(Decimal::Comma));
    refused(real("1 1 1/1 1 1,500"), &["--decimal comma"]);
    assert_eq!(matrix_with(real("1 1 1/1 1 1,500"), &comma), "1.5");
    for file in [
        real("1 1 1/1 1 1.500"),
        market("array real general", "1 1/1.500"),
    ] {
        says(
            read_matrix(file.as_bytes(), &comma),
            &["line 3:", "another decimal mark"],
        );
    }
}

#[test]
fn sizes_past_the_limits_are_refused_at_once() {
    let limit = |file, parts| assert!(matches!(refused(file, parts), Error::Limit { .. }));
    limit(real("1000000000000000000 1 1/1 1 1"), &["line 2:", "limit"]);
    limit(real("1 -1 1"), &["1×-1"]);
    limit(real("1 1 1000000000000000000"), &["limit"]);
    limit(real("1 1 1/1 1 1e999999999"), &["line 3:", "exponent"]);
    limit(
        "1000000000000000000 1 M\n0 0 0".into(),
        &["line 1:", "limit"],
    );
    refused(
        market("array real symmetric", "1000000000 1000000000/1"),
        &["has 1"],
    );

    let wide = |cols| real(&format!("1 {cols} 1/1 1 1"));
    assert!(read_matrix(wide(FREE_DIMENSION).as_bytes(), &Options::default()).is_ok());
    limit(wide(FREE_DIMENSION + 1), &["--hypersparse"]);
    assert!(read_matrix(wide(1 << 30).as_bytes(), &options(|o| o.hypersparse = true)).is_ok());
    let tall = |rows| real(&format!("{rows} 1 100000{}", "/1 1 1".repeat(100_000)));
    assert!(read_matrix(tall(1_600_000).as_bytes(), &Options::default()).is_ok());
    limit(tall(1_600_001), &["--hypersparse"]);
    says(
        vectors(real("2000 2000 0"), 2000, &Options::default()),
        &["--hypersparse"],
    );
}

#[test]
fn only_the_wanted_length_may_be_almost_empty() {
    let (file, len) = (real("1 2000000 0"), 2_000_000);
    assert!(read_vectors(file.as_bytes(), len, &Options::default()).is_ok());
    assert!(read_vectors(real("2000000 1 0").as_bytes(), len, &Options::default()).is_ok());
    says(vectors(file, 1, &Options::default()), &["--hypersparse"]);
}

#[test]
fn vectors_come_in_every_form() {
    for file in [
        market("array real general", "3 1/1/0/2.5"),
        market("array real general", "1 3/1 0 2.5"),
        real("3 1 2/3 1 2.5/1 1 1"),
        "%%MatrixMarket vector array real general\n3\n1\n0\n2.5\n".into(),
        "%%MatrixMarket vector coordinate real\n3 2\n1 1\n3 2.5\n".into(),
        "1 3 M\n1 1 1\n1 3 2.5\n0 0 0\n".into(),
    ] {
        assert_eq!(vectors(file, 3, &Options::default()).unwrap(), "1; 0; 2.5");
    }
}

#[test]
fn sms_needs_its_closing_line() {
    let file = "2 2 M\n1 2 -7\n2 1 123456789012345678901234567890\n";
    assert_eq!(
        matrix(format!("{file}0 0 0{}", "\n".repeat(300_000))),
        "0 -7; 123456789012345678901234567890 0"
    );
    refused(file, &["`0 0 0` is missing"]);
    refused(
        format!("{file}0 0 0\n1 1 1\n"),
        &["line 5:", "follow the closing line"],
    );
    refused(
        format!("{file}0 0 0{}1 1 1\n", "\n".repeat(300_000)),
        &["follow the closing line"],
    );
    refused(real("1 1 1/0 0 0"), &["index is 0"]);
}

/// The file spans many blocks, with integers in the first ones only.
#[test]
fn long_files_keep_their_order_and_line_numbers_on_any_threads() {
    const COUNT: usize = 300_000;
    let value = |k: usize| format!("{k}{}", if k / 100_000 == 1 { ".5" } else { "" });
    let mut file = real(&format!("{COUNT} 1 {COUNT}"));
    (0..COUNT).for_each(|k| write!(file, "{} 1 {}\r\n", k + 1, value(k)).unwrap());
    for threads in [1, 2] {
        let pool = rayon::ThreadPoolBuilder::new()
            .num_threads(threads)
            .build()
            .unwrap();
        pool.install(|| {
            let read = read_matrix(file.as_bytes(), &Options::default())
                .unwrap()
                .value;
            assert!(
                read.entries()
                    .eq((0..COUNT).map(|k| (k, 0, number(value(k)))))
            );
            refused(file.replace("\n290000 1", "\n290000 2"), &["line 290002:"]);
        });
    }
}

proptest! {
    #![proptest_config(config(200))]

    /// A comment at the end sends a line down the general path.
    #[test]
    fn both_line_parsers_agree_with_the_oracle(entries in prop::collection::vec((1..4usize, 1..3usize, short_text()), 0..9)) {
        let expected: Vec<_> = entries.iter().map(|(i, j, v)| (i - 1, j - 1, number(Fixed::parse(v)))).collect();
        for end in ["", " # comment"] {
            let lines: String = entries.iter().map(|(i, j, v)| format!("/{i} {j} {v}{end}")).collect();
            let file = real(&format!("3 2 {}{lines}", entries.len()));
            let read = read_matrix(file.as_bytes(), &Options::default()).unwrap().value;
            prop_assert_eq!(&read.entries().collect::<Vec<_>>(), &expected);
        }
    }
}

proptest! {
    #![proptest_config(config(3000))]

    /// A line goes to the vector kernel if enough text follows it, to the word-by-word parser if it
    /// has a form feed, and else to the portable fast one.
    #[test]
    fn the_three_parsers_of_a_line_agree(
        kind in "real general|real general|integer general|real skew-symmetric",
        indices in "[ \t]{0,2}([0-3]|[0-9]{7,9}|[1-9]{1,8})[ \t]{1,2}([0-3]|[0-9]{7,9}|[1-9]{1,8}) {1,9}",
        value in "[-+]?([0-9]{0,2}\\.[0-9]{0,20}|[0-9]{0,20})([eE][-+]?([0-9]{0,2}|0{0,5}(999|100[01])))?",
        noise in "[-+.eE1 /:]?",
        at in 0..120usize,
    ) {
        let mut line = format!("{indices}{value}");
        if at <= line.len() {
            line.insert_str(at, &noise);
        }
        let [vector, fast, slow] = [" ".repeat(64), String::new(), "\x0c".into()].map(|tail| {
            let end = if tail.len() == 1 { format!("{tail}\n") } else { format!("\n{tail}") };
            let file = format!("%%MatrixMarket matrix coordinate {kind}\n99999999 99999999 1\n{line}{end}");
            let options = options(|options| options.hypersparse = true);
            let loaded = read_matrix(file.as_bytes(), &options);
            let entries = loaded.map(|loaded| loaded.value.entries().collect::<Vec<_>>());
            entries.map_err(|error| error.to_string())
        });
        prop_assert_eq!((&vector, &fast), (&slow, &slow));
    }
}

#[test]
fn lines_are_counted_through_long_runs_of_entries() {
    let entries = "1 2 -0.25\n2 1 1.5e3\n2 2 7\n".repeat(10_000);
    let file = format!("%%MatrixMarket matrix coordinate real general\n2 2 30000\n{entries}");
    assert_eq!(matrix(&file), "0 -2500; 15000000 70000");
    refused(
        format!("{file}3 1 1\n{entries}"),
        &["line 30003", "row index 3"],
    );
    let blanks = " ".repeat(64);
    refused(real("1 1 1/000000001 1 1e") + &blanks, &["`1e` is not"]);
    refused(
        format!("2 2 M\n0 0 0\n1 1 1\n{blanks}"),
        &["entries follow"],
    );
}
