//! Cuts and shapes.

use matproof::protocol::{Cut, Error, delegated::Shape};
use proptest::proptest;

use crate::common::config;

type Preset = fn(usize, usize) -> Result<Shape, Error>;

const PRESETS: [Preset; 4] = [
    Shape::for_prover,
    Shape::balanced,
    Shape::for_verifier,
    Shape::paper,
];
const LARGEST: usize = u32::MAX as usize;

#[test]
fn a_cut_covers_its_vector_in_proportion() {
    let cut = Cut::with_blocks(10, 3).unwrap();
    assert_eq!((cut.length(), cut.blocks(), cut.width()), (10, 3, 4));
    let most = 4 * 10 + 65536;
    for (blocks, width) in [(2, 5), (10, 1), (1, most), (most, 1)] {
        Cut::new(10, blocks, width).unwrap();
    }
    for (blocks, width) in [(3, 3), (0, 10), (10, 0), (1, most + 1), (usize::MAX, 2)] {
        assert!(matches!(
            Cut::new(10, blocks, width),
            Err(Error::Cut { .. })
        ));
    }
    assert!(matches!(Cut::with_blocks(10, 0), Err(Error::Cut { .. })));
    assert!(matches!(Cut::new(0, 1, 1), Err(Error::Size(0))));
}

#[test]
fn a_shape_checks_each_cut() {
    let shape = Shape::new(6, 20, [2, 3, 4, 5, 10, 2]).unwrap();
    assert_eq!(
        (shape.rows(), shape.cols(), shape.proof_points()),
        (6, 20, 111)
    );
    assert_eq!(shape.to_string(), "b = 2×3, c = 4×5, d = 10×2");
    for at in 0..6 {
        let mut cuts = shape.to_array();
        cuts[at] -= 1;
        assert!(matches!(Shape::new(6, 20, cuts), Err(Error::Cut { .. })));
    }
    Shape::new(1, 1, [1, 1, 1, 1, 256, 1]).unwrap();
    assert!(matches!(
        Shape::new(1, 1, [1, 1, 1, 1, 257, 1]),
        Err(Error::Cut { .. })
    ));
}

#[test]
fn the_papers_shape_rounds_up_exactly() {
    let paper = |m, n| Shape::paper(m, n).unwrap().to_array();
    assert_eq!(paper(1, 1), [1, 10, 1, 10, 1, 3]);
    assert_eq!(paper(8000, 8000), [9, 895, 9, 895, 7, 1200]);
    assert_eq!(paper(10_000, 27_000), [10, 1000, 17, 1644, 10, 2700]);
    assert_eq!(paper(10_001, 27_001), [11, 1001, 17, 1644, 11, 2701]);
}

/// The model is in integers, so these hold on every machine. They move when it is recalibrated.
#[test]
fn the_presets_are_fixed() {
    let blocks = |m, n| {
        [Shape::for_prover, Shape::balanced, Shape::for_verifier].map(|preset| {
            let [b1, _, c1, _, d1, _] = preset(m, n).unwrap().to_array();
            [b1, c1, d1]
        })
    };
    let found = [blocks(1000, 1000), blocks(8000, 8000), blocks(500, 1 << 20)];
    let expected = [
        [[6, 6, 1], [6, 6, 2], [6, 6, 3]],
        [[17, 17, 1], [17, 17, 4], [17, 17, 6]],
        [[4, 191, 1], [4, 191, 21], [4, 191, 35]],
    ];
    assert_eq!(found, expected);

    // Each term of the model moves the size at which the default takes another block.
    let d1 = |n| Shape::balanced(n, n).unwrap().to_array()[4];
    let sizes = [420, 430, 1640, 1650, 4160, 4170];
    assert_eq!(sizes.map(d1), [1, 2, 2, 3, 3, 4]);
}

#[test]
fn the_presets_reach_both_ends_of_the_range() {
    for preset in PRESETS {
        preset(1, 1).unwrap();
        preset(LARGEST, LARGEST).unwrap();
        for size in [0, LARGEST.wrapping_add(1), usize::MAX] {
            assert!(matches!(preset(size, 1), Err(Error::Size(_))));
            assert!(matches!(preset(1, size), Err(Error::Size(_))));
        }
    }
}

proptest! {
    #![proptest_config(config(64))]

    #[test]
    fn the_presets_are_valid_and_ordered(m in 1..1usize << 24, n in 1..1usize << 24, shift in 0..24u32) {
        let [prover, balanced, verifier, _] =
            PRESETS.map(|preset| preset(m.div_ceil(1 << shift), n.div_ceil(1 << shift)).unwrap().to_array()[4]);
        assert!(prover <= balanced && balanced <= verifier);
    }
}
