//! Products, their bounds, and the claims that must be rejected.

use matproof::exact::{
    Arithmetic, Encoded, Error, Input, MAX_DIMENSION, Matrix, Mode, Number, Place, Quotients,
    Rejection, Scale, Vectors,
};
use matproof::field::Fr;
use matproof::linalg::Operator;
use proptest::collection::vec;
use proptest::prelude::*;

use crate::oracle::{Fixed, short_text};
use crate::{config, number};

const R: &str = "57896044618658115533954196422662521694100356405389260752258740006646454950813";
/// `(r − 1)/2`.
const HALF: &str = "28948022309329057766977098211331260847050178202694630376129370003323227475406";

fn plus(a: impl ToString, b: impl ToString) -> String {
    Fixed::parse(a).add(&Fixed::parse(b)).to_string()
}

fn vector(entries: &[&str]) -> Vectors {
    Vectors::single(entries.iter().map(number)).unwrap()
}

/// A matrix of one row.
fn row(entries: &[&str], mode: Mode) -> Result<Encoded<Fr>, Error> {
    Matrix::dense(1, entries.len(), entries.iter().map(number))?.encode(mode)
}

/// One product, as the prover has it.
struct Product {
    input: Input<Fr>,
    field: Vec<Vec<Fr>>,
    y: Vectors,
    quotients: Quotients,
}

impl Product {
    fn new(a: &Encoded<Fr>, x: &Vectors) -> Result<Self, Error> {
        let arithmetic = Arithmetic::from_bytes(&a.arithmetic().to_bytes())?;
        assert_eq!(&arithmetic, a.arithmetic());
        let input = arithmetic.input(x)?;
        let field = a.apply_many(input.vectors())?;
        let (y, quotients) = input.result(&field)?;
        let quotients = Quotients::from_bytes(quotients.as_bytes())?;
        assert_eq!(input.claim(&y, &quotients)?, field);
        Ok(Self {
            input,
            field,
            y,
            quotients,
        })
    }

    fn of_row(a: &[&str], x: &[&str], mode: Mode) -> Result<Self, Error> {
        Self::new(&row(a, mode)?, &vector(x))
    }

    fn text(&self) -> Vec<String> {
        self.y.iter().map(|value| value.to_string()).collect()
    }

    /// Why a result of one entry is rejected, if it is.
    fn verdict(&self, y: &str, quotients: &[u8]) -> Option<Rejection> {
        match self
            .input
            .claim(&vector(&[y]), &Quotients::from_bytes(quotients).unwrap())
        {
            Ok(_) => None,
            Err(Error::Rejected { reason, .. }) => Some(reason),
            Err(error) => panic!("{error}"),
        }
    }
}

proptest! {
    #![proptest_config(config(200))]

    #[test]
    fn products_equal_the_oracle(
        triplets in vec((0..3usize, 0..4usize, short_text()), 0..16),
        xs in vec(vec(short_text(), 4), 1..3),
    ) {
        let zero = Fixed::parse(0);
        let mut a = vec![zero.clone(); 12];
        triplets.iter().for_each(|(i, j, v)| a[4 * i + j] = a[4 * i + j].add(&Fixed::parse(v)));
        let dot = |row: &[Fixed], x: &[String]| {
            row.iter().zip(x).fold(zero.clone(), |sum, (a, x)| sum.add(&a.mul(&Fixed::parse(x))))
        };
        let expected = xs.iter().flat_map(|x| a.chunks(4).map(|row| dot(row, x).to_string()));
        let expected: Vec<_> = expected.collect();

        let x = Vectors::from_columns(xs.iter().map(|x| x.iter().map(number))).unwrap();
        let sparse = Matrix::sparse(3, 4, triplets.iter().map(|(i, j, v)| (*i, *j, number(v))));
        for matrix in [sparse, Matrix::dense(3, 4, a.iter().map(number))] {
            let encoded = matrix.unwrap().encode(Mode::Exact).unwrap();
            prop_assert_eq!(&Product::new(&encoded, &x).unwrap().text(), &expected);

            let Scale { twos, fives } = encoded.arithmetic().scale();
            let whole = |twos, fives| a.iter().all(|entry| entry.scaled(twos, fives).is_whole());
            prop_assert!(whole(twos, fives));
            prop_assert!(twos == 0 || !whole(twos - 1, fives));
            prop_assert!(fives == 0 || !whole(twos, fives - 1));
            let sums = a.chunks(4).map(|row| row.iter().fold(zero.clone(), |sum, entry| sum.add(&entry.abs())));
            let bound = sums.reduce(|a, b| if a.add(&b.neg()).is_negative() { b } else { a });
            prop_assert_eq!(encoded.arithmetic().bound(), Some(number(bound.unwrap().scaled(twos, fives))));
        }
    }

    /// The protocol accepts one field vector, so no other claim may map to it.
    #[test]
    fn no_other_claim_gives_the_product(
        a in short_text(), x in short_text(), change in short_text(), wraps in -2..=2i8, places in 0..30u8,
    ) {
        let product = Product::of_row(&[&a], &[&x], Mode::Exact).unwrap();
        let Scale { twos, fives } = number(&a).scale();
        let scale = (twos + number(&x).scale().twos, fives + number(&x).scale().fives);
        // One unit of the scaled product, as 2^−a·5^−b = 5^a·2^b·10^−(a+b).
        let unit = Fixed::parse(format!("1e-{}", scale.0 + scale.1)).scaled(scale.1, scale.0);
        let wrap = Fixed::parse(R).mul(&Fixed::parse(wraps)).mul(&unit);
        let small = Fixed::parse(change).mul(&Fixed::parse(format!("1e-{places}")));
        for change in [wrap, small] {
            let claim = vector(&[&plus(&product.text()[0], &change)]);
            let accepted = product.input.claim(&claim, &product.quotients).is_ok_and(|y| y == product.field);
            prop_assert_eq!(accepted, change == Fixed::parse(0));
        }
    }

    #[test]
    fn products_modulo_q_equal_machine_arithmetic(
        q in prop_oneof![2..20u64, 2u64.., Just(u64::MAX)],
        terms in vec(any::<(i128, i128)>(), 1..20),
    ) {
        let residue = |value: i128| value.rem_euclid(q.into()) as u128;
        let expected = terms.iter().fold(0, |sum, &(a, x)| (sum + residue(a) * residue(x)) % u128::from(q));
        let a = Matrix::dense(1, terms.len(), terms.iter().map(|term| term.0)).unwrap();
        let x = Vectors::single(terms.iter().map(|term| term.1)).unwrap();
        let product = Product::new(&a.encode(Mode::Modulus(q)).unwrap(), &x).unwrap();
        prop_assert_eq!(product.text(), [expected.to_string()]);
    }

    #[test]
    fn rounding_agrees_with_float_formatting(float in -1e6..1e6f64, halvings in 0..40, places in 0..12u16) {
        let float = (float * 64.0).round() / 2f64.powi(halvings);
        let a = Matrix::dense(1, 1, [float]).unwrap().encode(Mode::Rounded(places)).unwrap();
        let expected = number(format!("{float:.0$}", places.into()));
        prop_assert_eq!(Product::new(&a, &vector(&["1"])).unwrap().y.get(0, 0), Some(expected));
    }

    #[test]
    fn decoders_accept_only_what_they_would_write(tag in 0..5u8, bytes in vec(prop_oneof![Just(0), any::<u8>()], 0..44)) {
        let tagged = [&[tag], &bytes[..]].concat();
        prop_assert!(Arithmetic::from_bytes(&tagged).map_or(true, |read| read.to_bytes() == tagged));
        prop_assert!(Quotients::from_bytes(&bytes).map_or(true, |read| read.as_bytes() == bytes));
    }
}

#[test]
fn a_claim_is_rejected_outside_the_bound_or_the_scale() {
    // The product is 3.5, and may be any multiple of 0.25 within ±10.5.
    let product = Product::of_row(&["1.5", "-2"], &["3", "0.5"], Mode::Exact).unwrap();
    for y in ["10.5", "-10.5", "0.25"] {
        assert_eq!(product.verdict(y, &[]), None);
    }
    for y in ["10.75", "-10.75", &plus("3.5", R), "1e1000"] {
        assert_eq!(product.verdict(y, &[]), Some(Rejection::Bound));
    }
    for y in ["0.125", "0.2", &plus("3.5", "1e-90")] {
        assert_eq!(product.verdict(y, &[]), Some(Rejection::Decimals));
    }
}

#[test]
fn a_rejection_names_its_entry() {
    let a = Matrix::dense(3, 1, [1, 1, 1])
        .unwrap()
        .encode(Mode::Exact)
        .unwrap();
    let product = Product::new(&a, &Vectors::from_columns([[1], [1]]).unwrap()).unwrap();
    let y = Vectors::from_columns([[1, 1, 1], [1, 1, 2]]).unwrap();
    let error = product.input.claim(&y, &product.quotients).unwrap_err();
    assert_eq!(
        error.to_string(),
        "row 3, column 2 of the result is larger than the product can be"
    );
}

#[test]
fn the_bound_stops_below_half_the_order() {
    let negative = format!("-{HALF}");
    for (a, x, y) in [
        (HALF, "1", HALF),
        (&negative, "1", &negative),
        ("-1", HALF, &negative),
    ] {
        assert_eq!(
            Product::of_row(&[a], &[x], Mode::Exact).unwrap().text(),
            [y]
        );
    }
    assert!(matches!(
        row(&[HALF, "-1"], Mode::Exact),
        Err(Error::MatrixTooWide {
            needed: 255,
            available: 254
        })
    ));
    assert!(matches!(
        row(&["1e-100", "1"], Mode::Exact),
        Err(Error::MatrixTooWide { needed: 333, .. })
    ));
    for x in [plus(HALF, 1), plus(&negative, -1)] {
        assert!(matches!(
            Product::of_row(&["1"], &[&x], Mode::Exact),
            Err(Error::ProductTooWide {
                needed: 255,
                input: 255,
                available: 254
            })
        ));
    }
    // The scale of x counts, and so do the bits beyond the field's.
    for x in [
        ["1e-80", "1"],
        [&Fixed::parse(1).scaled(256, 0).to_string(), "0"],
    ] {
        assert!(matches!(
            Product::of_row(&["1", "1"], &x, Mode::Exact),
            Err(Error::ProductTooWide { .. })
        ));
    }
}

#[test]
fn the_largest_input_is_the_last_that_fits() {
    let a = row(&["1000", "-0.5"], Mode::Exact).unwrap();
    let largest = a.arithmetic().largest_input::<Fr>().unwrap().to_string();
    assert!(Product::new(&a, &vector(&[&largest, "0"])).is_ok());
    assert!(Product::new(&a, &vector(&["0", &plus(largest, 1)])).is_err());
    for a in [
        row(&["0"], Mode::Exact),
        row(&["1"], Mode::Modulus(7)),
        row(&["1"], Mode::Modular),
    ] {
        assert_eq!(a.unwrap().arithmetic().largest_input::<Fr>(), None);
    }
}

#[test]
fn a_zero_matrix_takes_any_input_and_gives_only_zero() {
    let product = Product::of_row(&["0"], &["1e500"], Mode::Exact).unwrap();
    assert_eq!(product.text(), ["0"]);
    assert_eq!(product.verdict(R, &[]), Some(Rejection::Bound));
}

#[test]
fn modular_results_are_the_residues_below_r() {
    let last = plus(R, -1);
    let huge = Fixed::parse(R)
        .mul(&Fixed::parse("-1e50"))
        .add(&Fixed::parse(3))
        .to_string();
    let product = Product::of_row(&[&last, &huge], &[&huge, "2"], Mode::Modular).unwrap();
    assert_eq!(product.text(), ["3"]);
    assert_eq!(
        Product::of_row(&["-1"], &["1"], Mode::Modular)
            .unwrap()
            .text(),
        [&*last]
    );
    assert_eq!(product.verdict("0", &[]), None);
    for y in ["-1", R, &plus(R, 3)] {
        assert_eq!(product.verdict(y, &[]), Some(Rejection::Residue));
    }
    assert_eq!(product.verdict("0.5", &[]), Some(Rejection::Decimals));
    assert_eq!(Arithmetic::MODULAR.bound(), None);
}

#[test]
fn quotients_cannot_make_a_residue_wrap() {
    // Over the integers the product is 3·3 + 2·(−2) = 5 + 7·0, within ±15.
    let product = Product::of_row(&["3", "9"], &["10", "5"], Mode::Modulus(7)).unwrap();
    assert_eq!(
        (product.text(), product.quotients.as_bytes()),
        (vec!["5".into()], &[0][..])
    );
    // 1 + 7·2 and 6 + 7·(−3) are the ends.
    assert_eq!(product.verdict("1", &[4]), None);
    assert_eq!(product.verdict("6", &[5]), None);
    assert_eq!(product.verdict("2", &[4]), Some(Rejection::Bound));
    assert_eq!(product.verdict("5", &[5]), Some(Rejection::Bound));
    assert_eq!(
        product.verdict("5", &[&[0xff; 18][..], &[3]].concat()),
        Some(Rejection::Bound)
    );
    // The same integer, with a residue out of range.
    assert_eq!(product.verdict("12", &[1]), Some(Rejection::Residue));
    assert_eq!(product.verdict("-2", &[2]), Some(Rejection::Residue));
    assert_eq!(product.verdict("7", &[0]), Some(Rejection::Residue));
}

#[test]
fn counts_must_agree() {
    let count = |result: Result<_, Error>| matches!(result, Err(Error::Count { .. }));
    let quotients = |bytes| Quotients::from_bytes(bytes).unwrap();
    let two = Vectors::from_columns([[1], [1]]).unwrap();
    let modulus = Product::of_row(&["1"], &["1"], Mode::Modulus(7)).unwrap();
    assert!(count(modulus.input.claim(&modulus.y, &quotients(&[]))));
    assert!(count(modulus.input.claim(&modulus.y, &quotients(&[0, 0]))));
    assert!(count(modulus.input.claim(&two, &quotients(&[0, 0]))));
    for mode in [Mode::Exact, Mode::Modular] {
        let product = Product::of_row(&["1"], &["1"], mode).unwrap();
        assert!(count(product.input.claim(&product.y, &quotients(&[0]))));
    }
    assert!(matches!(
        modulus.input.result(&[]),
        Err(Error::Count { .. })
    ));
    let input = Arithmetic::MODULAR.input::<Fr>(&two).unwrap();
    assert!(matches!(
        input.result(&[vec![Fr::from(1u64)], vec![]]),
        Err(Error::Count { .. })
    ));
    assert!(matches!(
        Matrix::dense(2, 2, [1, 2, 3]),
        Err(Error::Count {
            expected: 4,
            found: 3,
            ..
        })
    ));
    assert!(matches!(
        Vectors::from_columns([vec![1], vec![]]),
        Err(Error::Count { .. })
    ));
}

#[test]
fn a_product_beyond_the_bound_has_no_result() {
    let product = Product::of_row(&["2"], &["3"], Mode::Exact).unwrap();
    for element in [Fr::from(7u64), -Fr::from(7u64)] {
        assert!(matches!(
            product.input.result(&[vec![element]]),
            Err(Error::ForeignProduct(_))
        ));
    }
}

#[test]
fn bad_matrices_and_modes_are_refused() {
    let place = |row, col| Place { row, col };
    assert!(
        matches!(Matrix::sparse(2, 3, [(2, 0, 1)]), Err(Error::Index(at)) if at == place(2, 0))
    );
    assert!(matches!(
        Matrix::sparse(2, 3, [(0, 3, 1)]),
        Err(Error::Index(_))
    ));
    assert!(Matrix::sparse(MAX_DIMENSION, MAX_DIMENSION, [(0, 0, 1)]).is_ok());
    for (rows, cols) in [
        (MAX_DIMENSION + 1, 1),
        (1, MAX_DIMENSION + 1),
        (0, 1),
        (1, 0),
    ] {
        assert!(matches!(
            Matrix::sparse::<i8>(rows, cols, []),
            Err(Error::Dimensions { .. })
        ));
    }
    assert!(matches!(Vectors::single([f64::NAN]), Err(Error::NotFinite)));
    assert!(matches!(
        Vectors::single::<i8>([]),
        Err(Error::Dimensions { .. })
    ));
    for q in [0, 1] {
        assert!(matches!(row(&["1"], Mode::Modulus(q)), Err(Error::Modulus)));
    }
    let dense = Matrix::dense(3, 2, [1.0, 1.0, 1.0, 1.0, 0.5, 1.0]);
    for matrix in [dense, Matrix::sparse(3, 2, [(2, 0, 0.5), (0, 1, 1.0)])] {
        let encoded = matrix.unwrap().encode::<Fr>(Mode::Modular);
        assert!(matches!(encoded, Err(Error::Fraction(at)) if at == place(2, 0)));
    }
    let product = Product::of_row(&["1", "1"], &["1", "0.5"], Mode::Modulus(2));
    assert!(matches!(product, Err(Error::Fraction(at)) if at == place(1, 0)));
}

#[test]
fn places_stop_at_their_limit() {
    let tiny = |places: usize| format!("0.{}1", "0".repeat(places - 1));
    let product = Product::of_row(&[&tiny(2000)], &[&tiny(2000)], Mode::Exact).unwrap();
    assert_eq!(number(&product.text()[0]), number(tiny(4000)));
    assert!(matches!(
        row(&[&tiny(2001)], Mode::Exact),
        Err(Error::Places(2001))
    ));
    assert!(matches!(
        row(&["1"], Mode::Rounded(2001)),
        Err(Error::Places(2001))
    ));
    assert!(matches!(
        Product::of_row(&["1"], &[&tiny(2001)], Mode::Exact),
        Err(Error::Places(2001))
    ));
}

#[test]
fn rounding_follows_summing_and_takes_ties_to_even() {
    for (entry, rounded) in [
        ("0.125", "0.12"),
        ("-0.135", "-0.14"),
        ("0.1251", "0.13"),
        ("1e-300", "0"),
    ] {
        assert_eq!(
            Product::of_row(&[entry], &["1"], Mode::Rounded(2))
                .unwrap()
                .text(),
            [rounded]
        );
    }
    let a = Matrix::sparse(1, 1, [(0, 0, 0.375), (0, 0, 0.375)])
        .unwrap()
        .encode(Mode::Rounded(0))
        .unwrap();
    assert_eq!(Product::new(&a, &vector(&["1"])).unwrap().text(), ["1"]);
    assert_eq!(a.arithmetic().mode(), Mode::Rounded(0));
}

#[test]
fn storage_is_the_narrowest_that_holds_both_ends() {
    let check = |ends: [i128; 2], expected: &str| {
        // Halves take the general path, and whole numbers the small one.
        for scale in [1, 2] {
            let entry =
                |end: i128| number(Fixed::parse(end).mul(&Fixed::parse(1.0 / f64::from(scale))));
            let a = Matrix::dense(3, 1, [ends[0], 1, ends[1]].map(entry)).unwrap();
            let a = a.encode(Mode::Exact).unwrap();
            assert_eq!(a.entry_type(), expected, "{ends:?}");
            let y = Product::new(&a, &Vectors::single([scale]).unwrap())
                .unwrap()
                .y;
            assert_eq!(
                y.iter().collect::<Vec<_>>(),
                [ends[0], 1, ends[1]].map(Number::from)
            );
        }
    };
    for (bits, wider) in [(8, "i16"), (16, "i32"), (32, "i64"), (64, "field")] {
        let half = 1i128 << (bits - 1);
        check([-half, half - 1], &format!("i{bits}"));
        check([0, half], &format!("u{bits}"));
        check([0, 2 * half - 1], &format!("u{bits}"));
        check([-half - 1, 0], wider);
        check([-1, half], wider);
        check([0, 2 * half], wider);
    }
    assert_eq!(
        row(&["1000000006", "1"], Mode::Modulus(1_000_000_007))
            .unwrap()
            .entry_type(),
        "i8"
    );
}

#[test]
fn parts_of_a_tall_matrix_are_brought_to_one_scale() {
    const ROWS: usize = 40_000;
    let entry = |i| match i {
        0 => "-100",
        20_000 => "0.5",
        39_999 => "0.2",
        _ => "1",
    };
    let a = Matrix::dense(ROWS, 1, (0..ROWS).map(entry).map(number))
        .unwrap()
        .encode(Mode::Exact)
        .unwrap();
    assert_eq!(
        (a.entry_type(), a.arithmetic().bound()),
        ("i16", Some(1000.into()))
    );
    assert!(
        Product::new(&a, &vector(&["1"]))
            .unwrap()
            .text()
            .into_iter()
            .eq((0..ROWS).map(entry))
    );
}

#[test]
fn entries_are_found_at_their_places() {
    let a = Matrix::dense(2, 3, 0..6).unwrap();
    let places = (0..2).flat_map(|i| (0..3).map(move |j| (i, j, number(3 * i + j))));
    assert!(!a.is_sparse() && a.entries().eq(places));
    let x = Vectors::try_from(a).unwrap();
    let found = [x.get(1, 2), x.get(2, 0), x.get(0, 3)];
    assert_eq!(found, [Some(number(5)), None, None]);
}

#[test]
fn entries_after_a_repeat_keep_their_values() {
    for last in ["7", "0.5"] {
        let entries = [(0, 0, "1"), (0, 0, "2"), (4, 0, last)];
        let a = Matrix::sparse(5, 1, entries.map(|(i, j, value)| (i, j, number(value))));
        let a = a.unwrap().encode(Mode::Exact).unwrap();
        let y = Product::new(&a, &vector(&["1"])).unwrap().text();
        assert_eq!(y, ["3", "0", "0", "0", last]);
    }
}

/// On two threads, these are more entries than are reduced at a time.
#[test]
#[cfg(feature = "std")]
fn a_long_column_is_reduced_in_order() {
    let (a, one) = (Matrix::dense(140_000, 1, 0..140_000), Fr::from(1));
    let pool = rayon::ThreadPoolBuilder::new().num_threads(2).build();
    let a = (pool.unwrap()).install(|| a.unwrap().encode::<Fr>(Mode::Modular));
    let y = a.unwrap().apply(&[one]).unwrap();
    assert!(y.into_iter().eq((0..140_000).map(Fr::from)));
}

#[test]
fn an_arithmetic_has_one_encoding() {
    let bound = |low: &[u8]| [low, &[0; 32][low.len()..]].concat();
    for (mode, bytes, shown) in [
        (Mode::Modular, vec![0], "modulo the field's order"),
        (
            Mode::Exact,
            [&[1, 0, 0, 0, 0], &bound(&[44, 1])[..]].concat(),
            "exact",
        ),
        (
            Mode::Rounded(3),
            [&[2, 3, 0, 0, 0, 0, 0], &bound(&[44, 1])[..]].concat(),
            "exact, on the matrix rounded to 3 decimal places",
        ),
        (
            Mode::Modulus(258),
            [&[3, 2, 1, 0, 0, 0, 0, 0, 0], &bound(&[42])[..]].concat(),
            "modulo 258",
        ),
    ] {
        assert_eq!(row(&["300"], mode).unwrap().arithmetic().to_bytes(), bytes);
        assert_eq!(mode.to_string(), shown);
        assert!(Arithmetic::from_bytes(&bytes[..bytes.len() - 1]).is_err());
        assert!(Arithmetic::from_bytes(&[&bytes[..], &[0]].concat()).is_err());
    }
    assert_eq!(
        row(&["0.05"], Mode::Exact).unwrap().arithmetic().to_bytes()[..6],
        [1, 2, 0, 1, 0, 1]
    );
    let decodes = |head: &[u8]| Arithmetic::from_bytes(&[head, &[0; 32]].concat()).is_ok();
    // 2000 is [208, 7].
    assert!(decodes(&[1, 208, 7, 208, 7]) && decodes(&[2, 208, 7, 208, 7, 0, 0]));
    assert!(!decodes(&[1, 209, 7, 0, 0]) && !decodes(&[1, 0, 0, 209, 7]));
    assert!(!decodes(&[2, 209, 7, 0, 0, 0, 0]) && !decodes(&[2, 1, 0, 2, 0, 0, 0]));
    assert!(decodes(&[3, 2, 0, 0, 0, 0, 0, 0, 0]) && !decodes(&[3, 1, 0, 0, 0, 0, 0, 0, 0]));
    assert!(!decodes(&[4, 0, 0, 0, 0]));
}

#[test]
fn quotients_have_one_encoding() {
    let product = Product::of_row(&["-400"], &["400"], Mode::Modulus(1000)).unwrap();
    // −160 becomes 319 = 63 + 2·128.
    assert_eq!(product.quotients.as_bytes(), [128 + 63, 2]);
    assert!(Quotients::from_bytes(&[0x7f, 0x80, 1]).is_ok());
    let overlong = [&[0xff; 18][..], &[4]].concat();
    for bytes in [
        &[0x80][..],
        &[0x80, 0],
        &[1, 0x81, 0],
        &overlong,
        &[0xff; 40],
    ] {
        assert!(matches!(
            Quotients::from_bytes(bytes),
            Err(Error::Encoding(_))
        ));
    }
}

#[cfg(feature = "bls12-381")]
#[test]
fn the_bound_follows_the_field() {
    let encode = |a: &str| {
        Matrix::dense(1, 1, [number(a)])
            .unwrap()
            .encode::<blstrs::Scalar>(Mode::Exact)
    };
    assert!(matches!(
        encode(HALF),
        Err(Error::MatrixTooWide { available: 253, .. })
    ));
    let a = encode("-1e70").unwrap();
    let input = a.arithmetic().input(&vector(&["0.3"])).unwrap();
    let (y, _) = input
        .result(&a.apply_many(input.vectors()).unwrap())
        .unwrap();
    assert_eq!(y.get(0, 0), Some(number("-3e69")));
}
