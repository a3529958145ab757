//! Tables as people and spreadsheets save them.

use matproof::format::data::{Decimal, Delimiter, Error, Options, read_matrix, read_vectors};
use proptest::prelude::*;

use super::{matrix, matrix_with, options, refused, says, vectors};
use crate::config;
use crate::oracle::{Fixed, short_text};

const CLEAN: &str = "1.5 -2 1234.5; 4 5 6";

fn notices(file: &str) -> String {
    read_matrix(file.as_bytes(), &Options::default())
        .unwrap()
        .notices
        .join("\n")
}

#[test]
fn dialects_read_as_the_clean_file() {
    for file in [
        "1.5,-2,1234.5\n4,5,6",
        "1.5 -2 1234.5\r\n4 5 6\r\n\r\n",
        "1.5\t-2\t1234.5\r4\t5\t6\r",
        "   1.5   -2 \t1234.5\n   \n   4      5      6\n",
        "\t1.5\t-2\t1234.5\n\t4\t5\t6\n",
        "1.5, -2, 1234.5\n4,\t5,\t6\n",
        "1.5|-2|1234.5\n4|5|6\n",
        "\"1.5\",\"-2\",\"1,234.5\"\n\"4\",\"5\",\"6\"\n",
        "\"1,5\",-2,\"1234,5\"\n4,5,6\n",
        "1,5;\u{2212}2;1.234,5\n4;5;6\n",
        "1,5\t-2\t1 234,5\n4\t5\t6\n",
        "1,5 -2 1\u{202f}234,5\n4 5 6\n",
        "1.5;-2;1'234.5\n4;5;6\n",
        "sep=;\n1.5;-2;1234.5\n4;5;6\n",
        "1.5,-2,1234.5,\n,,,\n4,5,6,\n,,,\n",
        "```csv\n1.5,-2,1234.5 # first, really\n4,5,6\n```\n",
    ] {
        assert_eq!(matrix(file), CLEAN, "{file}");
    }
    assert_eq!(matrix(b"L\xe4nge;b;c\n1,5;-2;1\xa0234,5\n4;5;6\n"), CLEAN);
}

#[test]
fn lines_of_numbers_choose_the_delimiter() {
    for (file, expected) in [
        ("sep=;\n1,5\n2,5\n", "1.5; 2.5"),
        ("x1;y1\nx2;y2\n1,2e0\n", "1 2"),
        ("1,5 2,5\n", "1.5 2.5"),
    ] {
        assert_eq!(matrix(file), expected, "{file}");
    }
    refused(
        "1\n2,5\n",
        &["line 2:", "then be ragged", "--decimal comma"],
    );
}

#[test]
fn what_is_skipped_is_noticed() {
    let body = "1.5,-2,1234.5\n4,5,6\n";
    for (top, notice) in [
        ("a,b,c\n", "line 1 is skipped as a title or header: `a,b,c`"),
        ("Results, 2024\n\nx1,x2,x3\n-,m,kg\n", "line 4 is skipped"),
        (
            "Exported,2024-01-02,10:00\n,Group,\n\"a, b\",inf,c\n",
            "line 3 is skipped",
        ),
        ("Matrix 7\n", "`Matrix 7`"),
        (
            "# one\n% two\nTitle\n# three\n",
            "comment lines are skipped: 3",
        ),
    ] {
        assert_eq!(matrix(format!("{top}{body}")), CLEAN);
        assert!(notices(&format!("{top}{body}")).contains(notice), "{top}");
    }
    assert_eq!(notices(body), "");
    assert_eq!(notices("1 2\n# c\n3 4"), "comment lines are skipped: 1");
    assert!(notices("1,2,\n3,4,\n").contains("empty cells"));
    assert!(notices("1,5;2\n").contains("decimal marks"));
}

#[test]
fn row_labels_are_skipped() {
    for file in [
        ",a,b,c\n0,1.5,-2,1234.5\n1,4,5,6\n",
        ",0,1,2\n0,1.5,-2,1234.5\n1,4,5,6\n",
        "\"\",\"V1\",\"V2\",\"V3\"\n\"1\",1.5,-2,1234.5\n\"2\",4,5,6\n",
        "\"V1\" \"V2\" \"V3\"\n\"1\" 1.5 -2 1234.5\n\"2\" 4 5 6\n",
        "city,a,b,c\nNew York,1.5,-2,1234.5\nRome,4,5,6\n",
    ] {
        assert_eq!(matrix(file), CLEAN, "{file}");
        assert!(notices(file).contains("row labels"));
    }
    let dated = "day,a\n2024-01-01,1\n2024-01-02,2\n";
    refused(dated, &["line 2, column 1:", "--labels yes"]);
    assert_eq!(
        matrix_with(dated, &options(|o| o.labels = Some(true))),
        "1; 2"
    );
    assert_eq!(
        matrix_with(",a\n0,7\n", &options(|o| o.labels = Some(false))),
        "0 7"
    );
}

#[test]
fn the_body_starts_below_titles_and_names() {
    let wide = ["a,", "1,", "2,"]
        .map(|cell| cell.repeat(70_000))
        .join("\n");
    let loaded = read_matrix(wide.as_bytes(), &Options::default()).unwrap();
    assert_eq!((loaded.value.rows(), loaded.value.cols()), (2, 70_000));
    for (file, expected) in [
        ("Title\ncity,a\nRome,1\nOslo,2\n", "1; 2"),
        ("Matrix 7\n1 2 3\n", "1 2 3"),
        ("Size 2 M\n1 2\n", "1 2"),
        ("a b\nx 1 2\ny 3 4\n", "1 2; 3 4"),
        ("a b\n\"1\" 1 2\n\"2\" 3 4\n", "1 1 2; 2 3 4"),
        ("1,2,,\n3,4,,\n", "1 2; 3 4"),
    ] {
        assert_eq!(matrix(file), expected, "{file}");
    }
    refused("a,1\n", &["`a` is text"]);
    refused(",0,1\n", &["the cell is empty"]);
}

#[test]
fn notices_and_hints_are_given_only_where_they_apply() {
    for file in ["sep=;\n1;2\n", "0 1 2\n", "0\n5\n", "1 2\n\n3 4\n"] {
        assert_eq!(notices(file), "", "{file}");
    }
    for (file, notice) in [
        ("0 1\n.5 2\n", "line 1 is read as data"),
        ("\"a, b\"\n1,5\n2,5\n", "as separating columns"),
        ("###x,y\n1,2\n", "comment lines are skipped: 1"),
    ] {
        assert!(notices(file).contains(notice), "{file}");
    }
    for (file, hints) in [
        ("x,2\n3,4\n", [true, true]),
        ("x,2\n", [false, true]),
        ("nan,2\n3,4\n", [false, false]),
        ("a,b\n1,x\n3,4\n", [false, false]),
        ("1\n2x\n", [false, false]),
    ] {
        let message = refused(file, &[]).to_string();
        let found = ["--header yes", "--labels yes"].map(|hint| message.contains(hint));
        assert_eq!(found, hints, "{message}");
    }
}

#[test]
fn only_the_delimiter_separates_cells() {
    refused("1,-2\n1,-2\n3 4\n", &["line 3, column 1:"]);
    refused("1 2\n3-4\n", &["line 2, column 1:"]);
    refused("1,2\n3\n1,-2\n", &["line 2:", "ragged"]);
    let tabs = options(|o| o.delimiter = Some(Delimiter::Tab));
    says(read_matrix(&b"1\n\t3\n"[..], &tabs), &["line 2, column 1:"]);
}

#[test]
fn each_line_end_counts_once() {
    refused("1\r\r2x\r", &["line 3,"]);
    // The first 128 KiB end within a line's end.
    let padding = " ".repeat((128 << 10) - 2);
    refused(format!("1{padding}\r\n2\r\n2x"), &["line 3,"]);
}

#[test]
fn a_doubtful_header_names_its_option() {
    let header = |choice| options(|o| o.header = Some(choice));
    for (file, without) in [
        ("0,1,2\n.5,4,5\n", "0.5 4 5"),
        ("id,2020\na,1\nb,2\n", "1; 2"),
    ] {
        assert!(matches!(
            refused(file, &["line 1:", "--header yes"]),
            Error::Ambiguous { .. }
        ));
        assert_eq!(matrix_with(file, &header(true)), without);
        assert!(matrix_with(file, &header(false)).ends_with(&format!("; {without}")));
    }
    assert_eq!(matrix("0,1,2\n3,4,5\n"), "0 1 2; 3 4 5");
    assert!(notices("0,1,2\n3,4,5\n").contains("--header yes"));
    for file in ["a,2,3\n4,5,6\n", "1st,2nd,3rd\n4,5,6\n"] {
        refused(file, &["line 1, column 1:", "--header yes"]);
        assert_eq!(matrix_with(file, &header(true)), "4 5 6");
    }
    assert_eq!(matrix_with("Title\n7,8,9\n4,5,6\n", &header(true)), "4 5 6");
    assert_eq!(matrix_with("a,b,c\n7,8,9\n", &header(true)), "7 8 9");
    says(
        read_matrix(&b"a,b\n1,2\n"[..], &header(false)),
        &["`a` is text"],
    );
}

#[test]
fn a_doubtful_decimal_mark_names_its_option() {
    let point = options(|o| o.decimal = Some(Decimal::Point));
    let comma = options(|o| o.decimal = Some(Decimal::Comma));
    for (file, with_point, with_comma) in [
        ("1.234;5\n", "1.234 5", "1234 5"),
        ("1,234\t5\n", "1234 5", "1.234 5"),
        ("\"1,234\",5\n", "1234 5", "1.234 5"),
    ] {
        assert!(matches!(
            refused(file, &["line 1, column 1:", "--decimal"]),
            Error::Ambiguous { .. }
        ));
        assert_eq!(matrix_with(file, &point), with_point);
        assert_eq!(matrix_with(file, &comma), with_comma);
    }
    assert_eq!(matrix("1.234;0.500\n"), "1.234 0.5");
    assert_eq!(matrix("1.234\t5\n"), "1.234 5");
    refused("1,5;2\n3.5;4\n", &["line 2, column 1:", "--decimal"]);

    let column = "1,5\n-2,25\n";
    says(
        vectors(column, 2, &Options::default()),
        &["line 1:", "--decimal comma"],
    );
    says(
        vectors("1\n2,5\n", 2, &Options::default()),
        &["line 2:", "--decimal comma"],
    );
    assert_eq!(vectors(column, 2, &comma).unwrap(), "1.5; -2.25");
    assert_eq!(vectors(column, 2, &point).unwrap(), "1 5; -2 25");
    assert_eq!(
        vectors("1,5\n2,-25\n", 2, &Options::default()).unwrap(),
        "1 5; 2 -25"
    );
    assert_eq!(
        vectors("a,b\n1,5\n2,25\n", 2, &Options::default()).unwrap(),
        "1 5; 2 25"
    );
    assert_eq!(matrix(column), "1 5; -2 25");
    assert!(notices(column).contains("--decimal comma"));
    let thousands = options(|o| (o.decimal, o.delimiter) = (point.decimal, Some(Delimiter::Space)));
    assert_eq!(vectors("1,500\n2\n", 2, &thousands).unwrap(), "1500; 2");
}

#[test]
fn a_comma_far_down_is_not_guessed_at() {
    for (row, late) in [
        ("1\n", "1,500\n"),
        ("1\n", "1,5\n"),
        ("1\t2\n", "1,500\t2\n"),
        ("1;2\n", "1,500;2\n"),
    ] {
        for rows in [200, 100_000] {
            refused(
                row.repeat(rows) + late,
                &[&format!("line {}, column 1:", rows + 1), "--decimal"],
            );
        }
    }
}

#[test]
fn bad_cells_are_refused_with_place_and_cause() {
    for (cell, cause) in [
        ("nan", "not a finite"),
        ("-inf", "not a finite"),
        ("#N/A", "not a finite"),
        ("#DIV/0!", "not a finite"),
        ("", "empty"),
        ("1+2j", "complex"),
        ("(3)", "leading minus"),
        ("12%", "not a decimal number"),
        ("1/2", "not a decimal number"),
        ("\"1,23,4\"", "not a decimal number"),
        ("####", "not a finite"),
    ] {
        refused(
            format!("{cell},2,3\n4,5,6\n"),
            &["line 1, column 1:", cause],
        );
        refused(
            format!("a,b,c\n1,2,{cell}\n4,5,6\n"),
            &["line 2, column 3:", cause],
        );
        refused(
            format!("1,2,3\n\n4,{cell},6\n"),
            &["line 3, column 2:", cause],
        );
    }
    refused("nan\n1\n", &["line 1, column 1:"]);
    refused("a,b,c\n1,2,x\n3,4,y\n", &["line 2, column 3:", "is text"]);
    refused("1\t\t3\n4\t\t6\n", &["line 1, column 2:", "empty"]);
    refused("1,2,3\n4,5\n", &["line 2:", "ragged", "has 2", "has 3"]);
    refused("1 2\n3 4 5\n", &["line 2:", "ragged", "has 3", "has 2"]);
    for file in ["", "\n\n", "# nothing\n", "a,b\n"] {
        refused(file, &["no numbers"]);
    }
}

#[test]
fn a_vector_is_a_row_or_a_column() {
    let plain = Options::default();
    for file in [
        "1\n5\n",
        "1,5",
        "1 5\n",
        "x\n1\n5",
        "a;b\n1;5\n",
        ",0\n0,1\n1,5\n",
    ] {
        assert_eq!(vectors(file, 2, &plain).unwrap(), "1; 5");
    }
    assert_eq!(vectors("1\t5\n", 1, &plain).unwrap(), "1 5");
    says(
        vectors("0\n1\n5\n", 2, &plain),
        &["has 3 entries", "calls for 2", "--header yes"],
    );
    says(
        vectors("l\n5\n", 2, &plain),
        &["has 1 entries", "line 1 is skipped"],
    );
    says(
        vectors("1 2 3\n4 5 6\n", 3, &plain),
        &["2 rows of 3", "transpose"],
    );
    let long = "12345 ".repeat(100_000);
    assert_eq!(
        read_vectors(long.as_bytes(), 100_000, &plain)
            .unwrap()
            .value
            .rows(),
        100_000
    );
}

proptest! {
    #![proptest_config(config(500))]

    #[test]
    fn any_table_equals_the_oracle(
        rows in prop::collection::vec(prop::collection::vec(short_text(), 3), 1..5),
        delimiter in prop::sample::select(vec![",", ", ", "\t", " ", "  ", "|"]),
        quote in prop::sample::select(vec!["", "\""]),
        top in prop::sample::select(vec!["", "# note\n", "Title\n\n"]),
        end in prop::sample::select(vec!["\n", "\r\n", "\r", " \n\n"]),
    ) {
        let join = |cell: &dyn Fn(&String) -> String, delimiter, end| {
            let row = |row: &Vec<String>| row.iter().map(cell).collect::<Vec<_>>().join(delimiter);
            rows.iter().map(row).collect::<Vec<_>>().join(end)
        };
        let file = join(&|cell| format!("{quote}{cell}{quote}"), delimiter, end);
        let expected = join(&|cell| Fixed::parse(cell).to_string(), " ", "; ");
        prop_assert_eq!(matrix(format!("{top}{file}")), expected);
    }

    #[test]
    fn no_text_panics(
        top in prop::sample::select(vec!["", "2 2 M\n", "sep=,\n", "%%MatrixMarket matrix array real symmetric\n"]),
        text in "([0-2,;\"\t\n\r .#a-]|nan|\u{a0}){0,24}",
        (header, labels) in any::<(Option<bool>, Option<bool>)>(),
    ) {
        let options = options(|o| (o.header, o.labels) = (header, labels));
        match read_matrix(format!("{top}{text}").as_bytes(), &options) {
            Ok(loaded) => prop_assert!(loaded.value.entries().len() <= 4 * text.len()),
            Err(error) => prop_assert!(!error.to_string().contains('\n')),
        }
    }
}
