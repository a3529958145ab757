//! From a file's bytes to its content: gzip, tar and text encodings.

use std::format;
use std::io::{self, BufRead, BufReader, Cursor, Read};
use std::prelude::rust_2024::*;

use encoding_rs::{Decoder, Encoding, UTF_8, UTF_16BE, UTF_16LE};
use flate2::read::MultiGzDecoder;

use super::error::quote;
use super::{Context, Error, FREE_INFLATION, Options};

pub(super) type Source<'a> = Box<dyn Read + 'a>;

/// The length of a tar header, and of the head that tells a format.
const HEAD: usize = 512;

/// The first bytes of files that are taken for matrices, and what to do about each.
const FOREIGN: [(&[u8], &str); 9] = [
    (
        b"PK\x03\x04",
        "a zip archive, such as .xlsx or .npz; export CSV, or extract the .npy",
    ),
    (b"\xd0\xcf\x11\xe0", "an .xls workbook; export CSV"),
    (b"BZh", "compressed with bzip2; decompress it"),
    (b"\xfd7zXZ", "compressed with xz; decompress it"),
    (b"\x28\xb5\x2f\xfd", "compressed with zstd; decompress it"),
    (b"\x1f\x8b", "gzipped twice; decompress it once"),
    (
        b"MATLAB 5.0 MAT",
        "a MATLAB file; export Matrix Market or CSV",
    ),
    (b"\x89HDF", "an HDF5 file; export .npy"),
    (b"\xff\xfe\0\0", "UTF-32 text; save it as UTF-8"),
];

/// Appends up to `len` bytes to `bytes`, which grows only as they arrive. Returns their count.
pub(super) fn read_up_to(
    source: &mut dyn Read,
    len: usize,
    bytes: &mut Vec<u8>,
) -> Result<usize, Error> {
    Ok(source.take(len as u64).read_to_end(bytes)?)
}

/// The head of a source, and the source with its head still to be read.
fn peek(mut source: Source<'_>) -> Result<(Vec<u8>, Source<'_>), Error> {
    let mut head = Vec::new();
    // A terminal must not be asked again after it has signalled the end.
    if read_up_to(&mut source, HEAD, &mut head)? < HEAD {
        source = Box::new(io::empty());
    }
    Ok((head.clone(), Box::new(Cursor::new(head).chain(source))))
}

/// Takes off gzip and tar. Returns the head of the content, and all of it.
pub(super) fn unpack<'a>(
    source: Source<'a>,
    context: &mut Context<'a>,
) -> Result<(Vec<u8>, Source<'a>), Error> {
    let options = context.options;
    let (mut head, mut source) = peek(source)?;
    let counted = Counted {
        source,
        bytes: 0,
        options,
    };
    source = if head.starts_with(b"\x1f\x8b") {
        (head, source) = peek(Box::new(Inflated(MultiGzDecoder::new(counted), 0)))?;
        source
    } else {
        Box::new(counted)
    };
    if is_tar(&head) {
        (head, source) = peek(tar_member(source, &mut context.notices)?)?;
    }
    match FOREIGN.iter().find(|(magic, _)| head.starts_with(magic)) {
        Some((_, what)) => Err(Error::invalid(format!("the file is {what}"))),
        None => Ok((head, source)),
    }
}

/// Counts the bytes read, and reports them.
struct Counted<'a> {
    source: Source<'a>,
    bytes: u64,
    options: &'a Options,
}

impl Read for Counted<'_> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let len = self.source.read(buffer)?;
        self.bytes += len as u64;
        self.options.report(self.bytes);
        Ok(len)
    }
}

/// Inflates piece by piece, and counts the bytes that come out.
struct Inflated<'a>(MultiGzDecoder<Counted<'a>>, u64);

impl Read for Inflated<'_> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        use io::ErrorKind::{InvalidData, InvalidInput, UnexpectedEof};
        let len = self.0.read(buffer).map_err(|error| match error.kind() {
            InvalidData | InvalidInput | UnexpectedEof => io::Error::other(Error::invalid(
                format!("the gzip data is truncated or damaged ({error}); fetch the file again"),
            )),
            _ => error,
        })?;
        self.1 += len as u64;
        let Counted { bytes, options, .. } = self.0.get_ref();
        let limit = options.max_inflated.unwrap_or(FREE_INFLATION + 100 * bytes);
        if self.1 > limit {
            return Err(io::Error::other(Error::limit(format!(
                "the gzip data inflates to more than the limit of {limit} bytes; decompress it \
                 yourself, or pass --max-inflated BYTES"
            ))));
        }
        Ok(len)
    }
}

fn is_tar(head: &[u8]) -> bool {
    head.len() == HEAD && head[257..].starts_with(b"ustar") && head[..257].contains(&0)
}

/// The member `NAME/NAME.mtx` of a tar archive, as the SuiteSparse collection packs its matrices.
fn tar_member<'a>(mut source: Source<'a>, notices: &mut Vec<String>) -> Result<Source<'a>, Error> {
    let mut header = Vec::new();
    while read_up_to(&mut source, HEAD, &mut header).map(|_| is_tar(&header))? {
        let field = |bytes| String::from_utf8_lossy(bytes).replace('\0', " ");
        let (path, size) = (field(&header[..100]), field(&header[124..136]));
        let Ok(size) = u64::from_str_radix(size.trim(), 8) else {
            break;
        };
        let mut parts = path.trim().rsplit('/');
        let (name, folder) = (parts.next(), parts.next());
        if folder.is_some() && name.and_then(|name| name.strip_suffix(".mtx")) == folder {
            let path = quote(path.as_bytes());
            notices.push(format!("only {path} is read from the archive"));
            return Ok(Box::new(Member(source.take(size))));
        }
        let padded = size.next_multiple_of(HEAD as u64);
        io::copy(&mut source.by_ref().take(padded), &mut io::sink())?;
        header.clear();
    }
    Err(Error::invalid(
        "the file is a tar archive with no NAME/NAME.mtx in it; extract the matrix",
    ))
}

/// A member of an archive. At its end the rest is read too, so that gzip's checksum is checked.
struct Member<'a>(io::Take<Source<'a>>);

impl Read for Member<'_> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        if self.0.limit() == 0 {
            return io::copy(self.0.get_mut(), &mut io::sink()).map(|_| 0);
        }
        match self.0.read(buffer)? {
            0 if !buffer.is_empty() => Err(io::Error::other(Error::invalid(
                "the tar archive is truncated; fetch it again",
            ))),
            len => Ok(len),
        }
    }
}

/// Text with no byte-order mark, in UTF-8 or a code page that agrees with ASCII.
pub(super) fn decode<'a>(head: &[u8], mut source: Source<'a>) -> Result<Source<'a>, Error> {
    let (encoding, mark) = Encoding::for_bom(head).unwrap_or(match head {
        [1..=127, 0, 1..=127, 0, ..] => (UTF_16LE, 0),
        [0, 1..=127, 0, 1..=127, ..] => (UTF_16BE, 0),
        _ => (UTF_8, 0),
    });
    read_up_to(&mut source, mark, &mut Vec::new())?;
    if encoding == UTF_8 {
        return Ok(source);
    }
    Ok(Box::new(Utf16 {
        source: BufReader::new(source),
        decoder: Some(encoding.new_decoder_without_bom_handling()),
        decoded: Cursor::default(),
    }))
}

/// UTF-16 as UTF-8. A damaged character becomes U+FFFD, which no number contains.
struct Utf16<'a> {
    source: BufReader<Source<'a>>,
    /// `None` after the end.
    decoder: Option<Decoder>,
    decoded: Cursor<String>,
}

impl Read for Utf16<'_> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        while self.decoded.fill_buf()?.is_empty()
            && let Some(decoder) = &mut self.decoder
        {
            let bytes = self.source.fill_buf()?;
            let (mut text, last) = (
                String::with_capacity(2 * bytes.len() + 16),
                bytes.is_empty(),
            );
            let (_, used, _) = decoder.decode_to_string(bytes, &mut text, last);
            self.source.consume(used);
            self.decoded = Cursor::new(text);
            self.decoder.take_if(|_| last);
        }
        self.decoded.read(buffer)
    }
}
