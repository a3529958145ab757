//! Tables: rows of numbers, as CSV, TSV or aligned columns.

use std::format;
use std::prelude::rust_2024::*;

use super::cell::{Look, Mark, look};
use super::dialect::{self, Line, cells};
use super::error::quote;
use super::preamble::{counts_from_zero, find_body, no_numbers};
use super::text::{Part, Text, is_ignored, lines, split_line};
use super::{Context, Decimal, Delimiter, Error, cell};
use crate::exact::{Matrix, Numeral, Scale, Values};

/// The most lines that are examined for a table's layout.
const SAMPLE_LINES: usize = 100;

/// How to read each row.
struct Rules {
    delimiter: Delimiter,
    mark: Mark,
    /// Whether the first cell is a label.
    labels: bool,
    /// The cells of a row, its label included.
    width: usize,
}

/// Reads a text of which `comments` lines have been skipped.
pub(super) fn read(
    mut text: Text<'_>,
    mut comments: u64,
    context: &mut Context<'_>,
) -> Result<Matrix, Error> {
    let declared = text.peek()?.and_then(dialect::declared_delimiter);
    if declared.is_some() {
        text.advance()?;
    }
    let (rules, first_row) = examine(&mut text, declared, context)?;
    while text.line_number() < first_row {
        let is_comment = |line: &[u8]| is_ignored(line) && !line.trim_ascii().is_empty();
        comments += u64::from(text.peek()?.is_some_and(is_comment));
        text.advance()?;
    }

    let mut values = Values::default();
    text.parse(&rules, |part: Rows| {
        comments += part.comments;
        Ok(values.append(part.values)?)
    })?;
    if comments > 0 {
        context
            .notices
            .push(format!("comment lines are skipped: {comments}"));
    }
    let cols = rules.width - usize::from(rules.labels);
    Ok(Matrix::from_parts(values.len() / cols, cols, values, None)?)
}

/// Whether a line is more than a comment, blanks or bare delimiters.
fn has_content(line: &[u8]) -> bool {
    !is_ignored(line) && line.iter().any(|byte| !b",;|\t \"".contains(byte))
}

/// Whether a cell could name a row or a column.
fn is_name(cell: &[u8]) -> bool {
    matches!(look(cell), Look::Word | Look::Value)
        && cell::parse(cell, Mark::Unknown)
            .is_err_and(|error| matches!(error, Error::Invalid { .. }))
}

/// The rules that the first lines show, and the number of the first line of data.
fn examine(
    text: &mut Text<'_>,
    declared: Option<Delimiter>,
    context: &mut Context<'_>,
) -> Result<(Rules, u64), Error> {
    let (options, first_line) = (context.options, text.line_number());
    let sample = text.sample()?;
    let content = || {
        (first_line..)
            .zip(lines(sample))
            .filter(|(_, line)| has_content(line))
    };
    let head: Vec<Line<'_>> = content().take(SAMPLE_LINES).collect();

    let stated = options.delimiter.or(declared);
    let delimiter = stated.unwrap_or_else(|| dialect::guess_delimiter(&head, options.decimal));
    let body = find_body(&head, delimiter, options)?;
    let (skipped, rows) = head.split_at(body.start);
    let &(first_row, row) = rows.first().ok_or_else(no_numbers)?;
    if body.width <= usize::from(body.labels) {
        return Err(no_numbers());
    }
    for (number, line) in skipped {
        let notice = format!(
            "line {number} is skipped as a title or header: {}",
            quote(line)
        );
        context.notices.push(notice);
    }
    if body.labels {
        context
            .notices
            .push("the first column is skipped as row labels".into());
    }

    if body.padded {
        context
            .notices
            .push("empty cells at the ends of the rows are skipped".into());
    }

    let names_columns = body.header && skipped.iter().any(|(_, line)| line.contains(&b','));
    if delimiter == Delimiter::Comma
        && stated.is_none()
        && options.decimal.is_none()
        && !names_columns
    {
        dialect::check_commas(rows, context)?;
    }
    // Commas in a lone column are as likely to be a ragged row's delimiters.
    let lone = delimiter == Delimiter::Space && body.width == 1 && stated.is_none();
    let commas = sample.contains(&b'"') || !(lone || delimiter == Delimiter::Comma);
    let mark = match options.decimal {
        Some(mark) => Mark::Known(mark),
        None if delimiter == Delimiter::Semicolon || (commas && sample.contains(&b',')) => {
            let rows = content().skip(body.start).map(|(_, row)| row);
            dialect::guess_mark(rows, delimiter, body.labels)
        }
        None => Mark::Plain,
    };
    if mark == Mark::Known(Decimal::Comma) && options.decimal.is_none() {
        context
            .notices
            .push("commas are read as decimal marks".into());
    }

    let rules = Rules {
        delimiter,
        mark,
        labels: body.labels,
        width: body.width,
    };
    let checked = Rows::default().any_row(&rules, row, 0);
    checked.map_err(|error| match error {
        Error::Invalid { .. }
            if !body.header && rows.len() > 1 && cells(row, delimiter).any(is_name) =>
        {
            error
                .with_hint("if the line is a header, pass --header yes")
                .on_line(first_row)
        }
        _ => error.on_line(first_row),
    })?;
    if !body.header && options.header.is_none() && context.vector_len.is_none() {
        check_numeric_header(&rules, rows, context)?;
    }
    Ok((rules, first_row))
}

/// A first row `0, 1, 2, …` is the header that pandas writes, or data. Over whole numbers it is
/// read as data, with a notice; over fractions it stands out too much for that.
fn check_numeric_header(
    rules: &Rules,
    rows: &[Line<'_>],
    context: &mut Context<'_>,
) -> Result<(), Error> {
    let row = |&(_, row)| cells(row, rules.delimiter).take(rules.width);
    if rows.len() < 2 || rules.width < 2 || !counts_from_zero(row(&rows[0])) {
        return Ok(());
    }
    let fraction = |cell| cell::parse(cell, rules.mark).is_ok_and(|n| n.scale() != Scale::ONE);
    let (line, shown) = (rows[0].0, quote(rows[0].1));
    if rules.width > 2 && rows.iter().flat_map(row).any(fraction) {
        let message = format!("{shown} may be a header or data; pass --header yes or --header no");
        return Err(Error::ambiguous(message).on_line(line));
    }
    context.notices.push(format!(
        "line {line} is read as data: {shown}; if it is a header, pass --header yes"
    ));
    Ok(())
}

/// Whole rows, one after another.
#[derive(Default)]
struct Rows {
    values: Values,
    comments: u64,
}

impl Rows {
    /// Any row, cell by cell, of which the first `done` are already taken.
    fn any_row(&mut self, rules: &Rules, line: &[u8], done: usize) -> Result<(), Error> {
        if !has_content(line) {
            self.comments += u64::from(is_ignored(line) && !line.trim_ascii().is_empty());
            return Ok(());
        }
        let mut found = 0;
        for (column, cell) in cells(line, rules.delimiter).enumerate() {
            if column < rules.width || !cell.is_empty() {
                found = column + 1;
            }
            if (done.max(rules.labels.into())..rules.width).contains(&column) {
                let value = cell::parse(cell, rules.mark).map_err(|error| match error {
                    Error::Invalid { .. } if column == 0 && rules.width > 1 && is_name(cell) => {
                        error.with_hint("if the column names the rows, pass --labels yes")
                    }
                    _ => error,
                });
                self.values
                    .push(value.map_err(|error| error.in_column(column))?)?;
            }
        }
        if found != rules.width {
            return Err(Error::invalid(format!(
                "the rows are ragged: this one has {found} cells and the first has {}; make them \
                 equally long",
                rules.width
            )));
        }
        Ok(())
    }
}

impl Part for Rows {
    type Rules = Rules;

    /// Takes cells in plain notation at speed, and leaves what remains to `any_row`.
    #[inline]
    fn line<'t>(&mut self, rules: &Rules, text: &'t [u8]) -> Result<&'t [u8], Error> {
        let spaced = rules.delimiter == Delimiter::Space;
        let pad = |mut text: &'t [u8]| {
            while let [first, rest @ ..] = text
                && (*first == b' ' || (spaced && *first == b'\t'))
            {
                text = rest;
            }
            text
        };
        let (mut done, mut rest) = (0, text);
        while rules.mark.is_point()
            && !rules.labels
            && let Ok((value, after)) = Numeral::scan(pad(rest))
        {
            let last = done + 1 == rules.width;
            rest = match pad(after) {
                [b'\n', rest @ ..] if last => {
                    self.values.push_numeral(value)?;
                    return Ok(rest);
                }
                _ if last => break,
                rest if spaced && rest.len() < after.len() => rest,
                [byte, rest @ ..] if *byte == rules.delimiter.byte() => rest,
                _ => break,
            };
            self.values.push_numeral(value)?;
            done += 1;
        }
        let (line, rest) = split_line(text);
        self.any_row(rules, line, done).map(|()| rest)
    }
}
