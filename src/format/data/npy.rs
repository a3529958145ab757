//! NumPy's `.npy` format, versions 1 to 3: a header in Python syntax, then the elements.

use std::cmp::Ordering;
use std::io::Read;
use std::prelude::rust_2024::*;
use std::{format, io};

use memchr::memmem;

use super::coordinate::dimensions;
use super::dtype::Dtype;
use super::error::quote;
use super::source::read_up_to;
use super::{Error, Options};
use crate::exact::{Matrix, Values};

pub(super) const MAGIC: &[u8] = b"\x93NUMPY";

/// The longest header. That of a plain array takes about 100 bytes.
const MAX_HEADER: usize = 1 << 20;

/// The number of elements that are read at a time, and that settle the type.
pub(super) const CHUNK: usize = 1 << 17;

#[derive(Clone, Copy, Debug)]
pub(super) struct Header {
    pub(super) dtype: Dtype,
    pub(super) rows: usize,
    pub(super) cols: usize,
    /// Whether the elements come column after column.
    pub(super) fortran: bool,
}

fn read_exactly(source: &mut dyn Read, len: usize) -> Result<Vec<u8>, Error> {
    let mut bytes = Vec::new();
    if read_up_to(source, len, &mut bytes)? < len {
        return Err(Error::invalid(
            "the .npy header is truncated; save the file again",
        ));
    }
    Ok(bytes)
}

/// The text after `'key':` in a Python dictionary.
fn value<'t>(dictionary: &'t [u8], key: &str) -> Option<&'t [u8]> {
    let after = &dictionary[memmem::find(dictionary, key.as_bytes())? + key.len()..];
    let after = after.strip_prefix(b"'").or(after.strip_prefix(b"\""))?;
    Some(
        after
            .trim_ascii_start()
            .strip_prefix(b":")?
            .trim_ascii_start(),
    )
}

/// The text between `open`, with which `text` starts, and the next `close`.
fn between(text: &[u8], open: u8, close: u8) -> Option<&[u8]> {
    let inner = text.strip_prefix(&[open])?;
    Some(&inner[..inner.iter().position(|&byte| byte == close)?])
}

/// The type, whether the order is Fortran's, and the shape.
fn fields(dictionary: &[u8]) -> Option<(&[u8], bool, Vec<i128>)> {
    let descr = value(dictionary, "descr")?;
    let descr = match *descr.first()? {
        b'[' => descr,
        mark => between(descr, mark, mark)?,
    };
    let order = value(dictionary, "fortran_order")?;
    let fortran = order.starts_with(b"True");
    let shape = str::from_utf8(between(value(dictionary, "shape")?, b'(', b')')?).ok()?;
    // Python 2 wrote long integers as `2L`.
    let size = |size: &str| size.trim().trim_end_matches('L').parse().ok();
    let shape = shape
        .trim()
        .split_terminator(',')
        .map(size)
        .collect::<Option<_>>()?;
    (fortran || order.starts_with(b"False")).then_some((descr, fortran, shape))
}

impl Header {
    /// Reads a source that starts with [`MAGIC`], up to its first element.
    pub(super) fn read(source: &mut dyn Read) -> Result<Self, Error> {
        let width = match read_exactly(source, MAGIC.len() + 2)?[MAGIC.len()] {
            1 => 2,
            2 | 3 => 4,
            version => {
                return Err(Error::invalid(format!(
                    "the .npy version is {version}, and only 1 to 3 are known; save it as one of those"
                )));
            }
        };
        let len = read_exactly(source, width)?;
        let len = len
            .iter()
            .rfold(0, |high, &low| 256 * high + usize::from(low));
        if len > MAX_HEADER {
            return Err(Error::limit(format!(
                "the .npy header claims {len} bytes, above the limit of {MAX_HEADER}"
            )));
        }
        let dictionary = read_exactly(source, len)?;
        let (descr, fortran, shape) = fields(&dictionary).ok_or_else(|| {
            let shown = quote(&dictionary);
            Error::invalid(format!(
                "the .npy header {shown} is damaged; save the file again"
            ))
        })?;
        let (rows, cols) = match shape[..] {
            [] => dimensions(1, 1),
            [rows] => dimensions(rows, 1),
            [rows, cols] => dimensions(rows, cols),
            _ => Err(Error::invalid(format!(
                "the array has {} dimensions; reshape it to one or two",
                shape.len()
            ))),
        }?;
        Ok(Self {
            dtype: Dtype::parse(descr)?,
            rows,
            cols,
            fortran,
        })
    }

    /// The row and column of an element.
    pub(super) fn place(&self, at: usize) -> (usize, usize) {
        if self.fortran {
            (at % self.rows, at / self.rows)
        } else {
            (at / self.cols, at % self.cols)
        }
    }

    /// The matrix with these elements.
    pub(super) fn matrix(&self, mut values: Values) -> Result<Matrix, Error> {
        if self.fortran {
            values = values.transposed(self.cols, self.rows)?;
        }
        Ok(Matrix::from_parts(self.rows, self.cols, values, None)?)
    }

    /// The number of bytes that the elements take.
    fn data_len(&self) -> u128 {
        self.rows as u128 * self.cols as u128 * self.dtype.size as u128
    }

    /// Checks that `found` bytes follow the header.
    pub(super) fn check_len(&self, found: u64) -> Result<(), Error> {
        let (rows, cols, expected) = (self.rows, self.cols, self.data_len());
        let cause = match expected.cmp(&found.into()) {
            Ordering::Equal => return Ok(()),
            Ordering::Greater => "it is truncated, so save it again",
            Ordering::Less => "save one array to a file",
        };
        Err(Error::invalid(format!(
            "a {rows}×{cols} array takes {expected} bytes, but the file has {found}; {cause}"
        )))
    }
}

pub(super) fn read(mut source: impl Read, options: &Options) -> Result<Matrix, Error> {
    let mut header = Header::read(&mut source)?;
    let (mut values, mut bytes, mut found) = (Values::default(), Vec::new(), 0);
    let mut data = source
        .by_ref()
        .take(header.data_len().try_into().unwrap_or(u64::MAX));
    while read_up_to(&mut data, CHUNK * header.dtype.size, &mut bytes)? > 0 {
        header.dtype.settle(options.long_double, &bytes)?;
        header
            .dtype
            .decode(&bytes, &mut values, |at| header.place(at))?;
        found += bytes.len() as u64;
        bytes.clear();
    }
    header.check_len(found + io::copy(&mut source, &mut io::sink())?)?;
    header.matrix(values)
}
