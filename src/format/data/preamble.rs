//! Where a table's numbers start: after titles and headers, and beside row labels.

use std::prelude::rust_2024::*;

use super::cell::{Look, look};
use super::dialect::{Line, cells};
use super::{Delimiter, Error, Options};

/// The part of a table that holds its numbers.
pub(super) struct Body {
    /// How many of the sampled lines come before it.
    pub(super) start: usize,
    /// Whether one of those names the columns.
    pub(super) header: bool,
    /// Whether each row starts with a label.
    pub(super) labels: bool,
    /// The cells of a row, its label included.
    pub(super) width: usize,
    /// Whether the rows have empty cells beyond those.
    pub(super) padded: bool,
}

/// What the cells of a line look like.
struct Shape {
    first: Look,
    /// The cells up to the last that is not empty.
    width: usize,
    /// All cells.
    cells: usize,
    /// The values and the words after the first cell.
    values: usize,
    words: usize,
}

impl Shape {
    fn of(line: &[u8], delimiter: Delimiter) -> Self {
        let mut looks = cells(line, delimiter).map(look);
        let first = looks.next().unwrap_or(Look::Empty);
        let mut shape = Self {
            first,
            width: usize::from(first != Look::Empty),
            cells: 1,
            values: 0,
            words: 0,
        };
        for look in looks {
            shape.cells += 1;
            shape.values += usize::from(look == Look::Value);
            shape.words += usize::from(look == Look::Word);
            if look != Look::Empty {
                shape.width = shape.cells;
            }
        }
        shape
    }

    /// Whether it has no words, its label aside.
    fn is_data(&self, labels: bool) -> bool {
        self.words == 0
            && if labels {
                self.width > 1
            } else {
                self.first != Look::Word
            }
    }

    /// Whether it has words and no values.
    fn is_text(&self) -> bool {
        self.values == 0 && self.first != Look::Value && !self.is_data(false)
    }
}

/// Whether these cells are `0, 1, 2, …`, as pandas names rows and columns that have no names.
pub(super) fn counts_from_zero<'t>(cells: impl Iterator<Item = &'t [u8]>) -> bool {
    (0usize..)
        .zip(cells)
        .all(|(index, cell)| cell == index.to_string().as_bytes())
}

pub(super) fn no_numbers() -> Error {
    Error::invalid("the file holds no numbers; check that the export finished")
}

/// Finds the body in the first lines of a table, none of which is blank. A line that is neither
/// clearly text nor clearly data is left in the body, where reading it will fail.
pub(super) fn find_body(
    lines: &[Line<'_>],
    delimiter: Delimiter,
    options: &Options,
) -> Result<Body, Error> {
    let shapes: Vec<_> = lines
        .iter()
        .map(|(_, line)| Shape::of(line, delimiter))
        .collect();
    let first_data = |labels| shapes.iter().position(|shape| shape.is_data(labels));
    // Words down the first column are labels.
    let worded =
        first_data(false).is_none() && shapes.iter().filter(|s| s.is_data(true)).count() > 1;
    let mut labels = options.labels.unwrap_or(worded);
    let data = first_data(labels).or_else(|| shapes.iter().position(|shape| !shape.is_text()));
    let data = data.ok_or_else(no_numbers)?;

    // Text is skipped, and so is a line that starts with a word and is not as wide as the data.
    let mut start = shapes[..data]
        .iter()
        .rposition(Shape::is_text)
        .map_or(0, |last| last + 1);
    let width = shapes[data].width;
    while start < data && shapes[start].first == Look::Word && shapes[start].width != width {
        start += 1;
    }
    let is_header = |shape: &&Shape| match delimiter {
        Delimiter::Space => shape.width + usize::from(labels) >= width,
        _ => shape.width >= width,
    };
    let headers: Vec<_> = shapes[..start].iter().filter(is_header).collect();
    let mut header = !headers.is_empty();

    // An empty corner over full names, or over pandas' `0, 1, 2, …`, heads a column of labels.
    let row = |at: usize| cells(lines[at].1, delimiter);
    let counted = !header
        && shapes[start].first == Look::Empty
        && start + 1 < lines.len()
        && counts_from_zero(row(start).skip(1))
        && counts_from_zero((start + 1..lines.len()).flat_map(|at| row(at).next()));
    let named =
        matches!(headers[..], [only] if only.first == Look::Empty && only.words + 1 == width);
    // R quotes its row names, and leaves out the name of their column.
    let quotes = lines[start].1.iter().filter(|&&byte| byte == b'"').count();
    let quoted = start > 0
        && shapes[start - 1].width + 1 == width
        && lines[start].1.starts_with(b"\"")
        && lines[start - 1].1.starts_with(b"\"")
        && quotes == 2;
    match options.header {
        Some(false) => (start, header) = (0, false),
        _ if counted || named || quoted => {
            labels = options.labels.unwrap_or(true);
            (start, header) = (start + usize::from(counted), true);
        }
        Some(true) if !header => (start, header) = (start + 1, true),
        None if !header && worded && labels => {
            let message = "the rows have labels, so the first may be a header of numbers; pass \
                           --header yes or --header no";
            return Err(Error::ambiguous(message).on_line(lines[start].0));
        }
        _ => {}
    }

    // Empty cells at the end of the first row count if a header or a like row fills them.
    let width = shapes.get(start).map_or(0, |first| {
        let alike = shapes.iter().filter(|shape| shape.cells == first.cells);
        alike.map(|shape| shape.width).fold(first.width, usize::max)
    });
    Ok(Body {
        start,
        header,
        labels,
        width,
        padded: shapes.get(start).is_some_and(|first| first.cells > width),
    })
}
