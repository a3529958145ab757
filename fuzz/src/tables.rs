//! Tables and vectors, with the encodings, gzip and tar around any file.

use std::io::Write;

use flate2::{Compression, write::GzEncoder};
use matproof::format::data::{Options, read_vectors};

use crate::decoded;
use crate::readers::{self, content};

const TABLES: [&str; 10] = [
    "1 2 3\n4.5 -6e2 .7\n",
    "title\n\nleft,middle,right\r\n1,2,3\r\n4,5,6.25 # note\r\n",
    "sep=;\na;b\n1.234,5;2\n-3;0,25\n",
    ",0,1\n0,1.5,2.5\n1,3.5,4.5\n",
    "\"a\" \"b\"\n\"r1\" 1 2\n\"r2\" 3 4\n",
    "# comment\n1\t2\t\n3\t\u{2212}4\t\n",
    "\"1,234.5\",2\n3,4\n",
    "\u{feff}1|2\n3|1e999\n",
    "1\n2\n123456789012345678901234567890\n",
    "0.5,1.5,2.5",
];

pub fn seeds() -> Vec<Vec<u8>> {
    let wrapped = (0..WRAPPERS).map(|k| wrap(k, TABLES[0]));
    let files = TABLES.map(Vec::from).into_iter().chain(wrapped);
    files.map(readers::seed).collect()
}

const WRAPPERS: usize = 6;

/// The text in another form, with valid checksums.
fn wrap(wrapper: usize, text: &str) -> Vec<u8> {
    let marked = format!("\u{feff}{text}");
    match wrapper {
        0 => marked.into(),
        1 => marked.encode_utf16().flat_map(u16::to_le_bytes).collect(),
        2 => marked.encode_utf16().flat_map(u16::to_be_bytes).collect(),
        3 => gzip(text.as_bytes()),
        4 => tar(text),
        _ => gzip(&tar(text)),
    }
}

fn gzip(bytes: &[u8]) -> Vec<u8> {
    let mut encoder = GzEncoder::new(Vec::new(), Compression::fast());
    encoder.write_all(bytes).unwrap();
    encoder.finish().unwrap()
}

fn tar(text: &str) -> Vec<u8> {
    let member = |name: &str, text: &str| {
        let size = format!("{:011o}", text.len());
        let mut bytes = format!("{name:\0<124}{size:\0<133}{:\0<255}{text}", "ustar").into_bytes();
        bytes.resize(bytes.len().next_multiple_of(512), 0);
        bytes
    };
    [member("a/", ""), member("a/a.mtx", text)].concat()
}

pub fn run(input: &[u8]) {
    let Some((options, mode, file)) = readers::split(input) else {
        return;
    };
    let loaded = readers::read(file, &options);
    let found = loaded.as_ref().map(content);
    if readers::is_plain(file) && file.len() <= 4096 {
        let wrapped = wrap(file.len() % WRAPPERS, str::from_utf8(file).unwrap());
        assert_eq!(
            readers::read(&wrapped, &options).map(|l| content(&l)),
            found
        );
    }
    match found {
        Some((1, len, _) | (len, ..)) => check_vectors(file, len, &options),
        None => check_vectors(file, 2, &options),
    }
    if let Some(loaded) = loaded {
        readers::check(loaded.value, mode);
    }
}

fn check_vectors(file: &[u8], len: usize, options: &Options) {
    if let Some(vectors) = decoded(read_vectors(file, len, options)) {
        let vectors = vectors.value;
        assert_eq!(vectors.rows(), len);
        assert_eq!(vectors.iter().len(), len * vectors.cols());
    }
}
