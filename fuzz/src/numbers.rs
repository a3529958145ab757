//! The text of numbers, and the bytes of an arithmetic and of quotients.
//!
//! An input is the two byte strings, each after its length, then `x` and `y` with a space between.

use matproof::exact::{Arithmetic, MAX_DIGITS, Matrix, Mode, Number, Quotients, Vectors};
use matproof::{field::Fr, linalg::Operator};

use crate::{decoded, heap};

pub fn seeds() -> Vec<Vec<u8>> {
    let cases = [
        (Mode::Exact, "-0.125", "4.7e-3"),
        (Mode::Exact, "1e40", "123456789012345678901234567.89"),
        (Mode::Rounded(3), "3.14159", "+.5D2"),
        (Mode::Modular, "-3", "1e999"),
        (Mode::Modulus(1009), "500", "-499"),
        (Mode::Modulus(u64::MAX), "9e18", "8e18"),
    ];
    let seed = |(mode, a, x): (Mode, &str, &str)| {
        let entry = |text: &str| [text.parse::<Number>().unwrap()];
        let a = Matrix::dense(1, 1, entry(a)).unwrap();
        let a = a.encode::<Fr>(mode).unwrap();
        let input = a.arithmetic().input(&Vectors::single(entry(x)).unwrap());
        let input = input.unwrap();
        let product = a.apply_many(input.vectors()).unwrap();
        let (y, quotients) = input.result(&product).unwrap();
        let prefixed = |bytes: &[u8]| [&[bytes.len() as u8], bytes].concat();
        [
            prefixed(&a.arithmetic().to_bytes()),
            prefixed(quotients.as_bytes()),
            format!("{x} {}", y.get(0, 0).unwrap()).into(),
        ]
        .concat()
    };
    cases.map(seed).into()
}

pub fn run(mut input: &[u8]) {
    let mut prefixed = || {
        let len = input.split_off_first().map_or(0, |&len| len.into());
        input.split_off(..len).unwrap_or_default()
    };
    let (arithmetic, quotients) = (prefixed(), prefixed());
    let arithmetic = decoded(Arithmetic::from_bytes(arithmetic))
        .inspect(|read| assert_eq!(read.to_bytes(), arithmetic));
    let quotients = decoded(Quotients::from_bytes(quotients))
        .inspect(|read| assert_eq!(read.as_bytes(), quotients));
    let text = String::from_utf8_lossy(input);
    let (x, y) = text.split_once(' ').unwrap_or((&text, "0"));
    let (Some(x), Some(y)) = (number(x), number(y)) else {
        return;
    };
    assert_eq!(&(&x + &y) + &-y.clone(), x);

    // Distinct claims give distinct vectors, since each can be recovered from its vector.
    let [x, y] = [x, y].map(|number| Vectors::single([number]).unwrap());
    if let Some((arithmetic, quotients)) = arithmetic.zip(quotients)
        && let Some(x) = decoded(arithmetic.input::<Fr>(&x))
        && let Some(claim) = decoded(x.claim(&y, &quotients))
    {
        let (again, their_quotients) = x.result(&claim).unwrap();
        assert_eq!((again.get(0, 0), their_quotients), (y.get(0, 0), quotients));
    }
}

/// The number, checked against its own text and against the standard library's parser.
fn number(text: &str) -> Option<Number> {
    let number = decoded(heap::in_proportion(text.len(), || text.parse::<Number>()))?;
    let plain = number.to_string();
    if plain.len() <= MAX_DIGITS {
        assert_eq!(plain.parse::<Number>().unwrap(), number);
    }
    let nearest: f64 = text.replace(['d', 'D'], "e").parse().unwrap();
    assert_eq!(plain.parse(), Ok(nearest));
    let is_float = Number::try_from(nearest).is_ok_and(|float| float == number);
    assert_eq!(number.to_f64(), is_float.then_some(nearest));
    let kept = Vectors::single([number.clone()]).unwrap().get(0, 0);
    assert_eq!(kept.as_ref(), Some(&number));
    kept
}
