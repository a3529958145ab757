//! Parsing, display and conversions of one number.

use matproof::exact::{Error, MAX_DIGITS, MAX_EXPONENT, Number, Scale};
use proptest::prelude::*;

use crate::oracle::{Fixed, short_text};
use crate::{config, number};

fn text() -> impl Strategy<Value = String> {
    prop_oneof![
        short_text(),
        "[-+]?[0-9]{1,80}(\\.[0-9]{0,70})?([eEdD][-+]?[0-4]?[0-9])?",
        // Many twos and fives to cancel.
        (1..1000u32, 0..100u16, 0..100u16, 0..110).prop_map(|(n, twos, fives, places)| {
            format!("{}e-{places}", Fixed::parse(n).scaled(twos, fives))
        }),
    ]
}

proptest! {
    #![proptest_config(config(1000))]

    #[test]
    fn text_is_read_exactly_in_lowest_terms(text in text()) {
        let (read, expected) = (number(&text), Fixed::parse(&text));
        prop_assert_eq!(read.to_string(), expected.to_string());
        prop_assert_eq!(&read, &number(&expected));
        let Scale { twos, fives } = read.scale();
        prop_assert!(expected.scaled(twos, fives).is_whole());
        prop_assert!(twos == 0 || !expected.scaled(twos - 1, fives).is_whole());
        prop_assert!(fives == 0 || !expected.scaled(twos, fives - 1).is_whole());
    }

    #[test]
    fn sums_and_negatives_are_exact(a in text(), b in text()) {
        let expected = Fixed::parse(&a).add(&Fixed::parse(&b).neg());
        prop_assert_eq!(&number(a) + &-number(b), number(expected));
    }

    /// The standard library prints a float exactly when asked for enough places.
    #[test]
    fn floats_are_exact(float in prop::num::f64::ANY, single in prop::num::f32::ANY) {
        let expected = |float: f64| float.is_finite().then(|| number(format!("{float:.1074}")));
        prop_assert_eq!(Number::try_from(float).ok(), expected(float));
        prop_assert_eq!(Number::try_from(single).ok(), expected(single.into()));
        if let Some(exact) = expected(float) {
            prop_assert_eq!(exact.to_f64(), Some(float));
        }
    }

    #[test]
    fn integers_are_exact(signed: i128, unsigned: u128, word: i64) {
        prop_assert_eq!(Number::from(signed), number(signed));
        prop_assert_eq!(Number::from(unsigned), number(unsigned));
        prop_assert_eq!(Number::from(word).to_i128(), Some(word.into()));
    }
}

#[test]
fn every_notation_is_exact() {
    for (text, plain) in [
        ("12.", "12"),
        ("-.03", "-0.03"),
        ("+4", "4"),
        ("4e+05", "400000"),
        ("47.2e3", "47200"),
        ("1.5D+03", "1500"),
        ("-0.0", "0"),
        ("1.234567890123456789012345e2", "123.4567890123456789012345"),
        ("9999999999999999999", "9999999999999999999"),
        ("-18446744073709551616", "-18446744073709551616"),
    ] {
        assert_eq!(format!("{:?}", number(text)), plain);
    }
    assert_eq!(Number::from(i128::MIN), number(i128::MIN));
    assert_eq!(number("0.5").to_i128(), None);
}

#[test]
fn other_text_is_refused() {
    for text in [
        "", "-", ".", "e5", "1e", "1e+", "--1", "1.2.3", " 1", "1,5", "0x10", "nan", "/1", "1:",
    ] {
        assert!(
            matches!(text.parse::<Number>(), Err(Error::Syntax)),
            "{text}"
        );
    }
}

#[test]
fn digits_and_exponents_stop_at_their_limits() {
    let nines = "9".repeat(MAX_DIGITS);
    assert_eq!(number(&nines).to_string(), nines);
    assert!(matches!(
        format!("{nines}.9").parse::<Number>(),
        Err(Error::Digits)
    ));
    assert_eq!(
        number(format!("1e{MAX_EXPONENT}")).to_string().len(),
        MAX_EXPONENT + 1
    );
    assert_eq!(
        usize::from(number(format!("1e-{MAX_EXPONENT}")).scale().places()),
        MAX_EXPONENT
    );
    for text in [
        "1e1001",
        "1e-1001",
        "1e999999999",
        "0e99999999999999999999999",
    ] {
        assert!(
            matches!(text.parse::<Number>(), Err(Error::Exponent)),
            "{text}"
        );
    }
}

#[test]
fn only_floats_become_floats() {
    let half_the_least = format!("{:.1075}", 0.0).replace("0.", "0.0") + "1";
    for text in ["0.1", "9007199254740993", "1e400", &half_the_least] {
        assert_eq!(number(text).to_f64(), None, "{text}");
    }
    for float in [f64::MAX, f64::MIN_POSITIVE, 5e-324, 2f64.powi(1023), 0.0] {
        assert_eq!(Number::try_from(float).unwrap().to_f64(), Some(float));
    }
}

#[test]
fn a_scale_displays_as_powers() {
    let shown = ["7", "0.25", "0.2", "0.01", "0.05"].map(|text| number(text).scale().to_string());
    assert_eq!(shown, ["1", "2^-2", "5^-1", "10^-2", "2^-2 * 5^-1"]);
}

#[test]
#[cfg(feature = "files")]
fn the_limits_are_the_documented_ones() {
    use matproof::exact::{MAX_DIMENSION, MAX_SPARSE_ENTRIES};
    use matproof::format::data::{FREE_DIMENSION, FREE_INFLATION, MAX_LINE};
    assert_eq!(
        [MAX_DIMENSION, MAX_SPARSE_ENTRIES],
        [1_073_741_824, 2_147_483_648]
    );
    assert_eq!([FREE_DIMENSION, MAX_LINE], [1_048_576, 134_217_728]);
    assert_eq!(FREE_INFLATION, 268_435_456);
}
