//! Encodings, gzip and tar.

use std::io::{self, Read, Write};
use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering};

use flate2::{Compression, write::GzEncoder};
use matproof::format::data::{
    Error, FREE_INFLATION, Format, MAX_LINE, Options, Progress, open_matrix, open_vectors,
    read_matrix,
};

use super::npy::npy;
use super::{matrix, matrix_with, options, refused, says, shown};

const MARKET: &str = "%%MatrixMarket matrix array integer general\n1 2\n7\n8\n";

pub fn gzip(bytes: impl AsRef<[u8]>) -> Vec<u8> {
    let mut encoder = GzEncoder::new(Vec::new(), Compression::default());
    encoder.write_all(bytes.as_ref()).unwrap();
    encoder.finish().unwrap()
}

#[test]
fn content_tells_the_format() {
    let folder = tempfile::tempdir().unwrap();
    for (name, bytes, format) in [
        ("a.csv", b"7 8\n".to_vec(), Format::Table),
        ("a.matrix", MARKET.into(), Format::MatrixMarket),
        ("a", b"1 2 M\n1 1 7\n1 2 8\n0 0 0\n".to_vec(), Format::Sms),
        ("a.txt", npy("|u1", false, "(1, 2)", &[7, 8]), Format::Npy),
    ] {
        let path = folder.path().join(name);
        for bytes in [gzip(&bytes), bytes] {
            std::fs::write(&path, bytes).unwrap();
            let loaded = open_matrix(&path, &Options::default()).unwrap();
            assert_eq!((loaded.format, &*shown(loaded.value)), (format, "7 8"));
            assert_eq!(
                open_vectors(&path, 2, &Options::default())
                    .unwrap()
                    .value
                    .rows(),
                2
            );
        }
    }
    assert!(matches!(
        open_matrix(folder.path().join("none"), &Options::default()),
        Err(Error::Io(_))
    ));
}

#[test]
fn formats_and_options_can_be_printed() {
    let formats = [
        Format::MatrixMarket,
        Format::Npy,
        Format::Sms,
        Format::Table,
    ];
    let names = ["Matrix Market", "NumPy array", "SMS", "table"];
    assert_eq!(formats.map(|format| format.to_string()), names);
    assert_eq!(format!("{:?}", Progress::new(drop)), "Progress { .. }");
}

#[test]
fn unicode_is_decoded() {
    let long = format!("Größe\r\n{}", "\u{2212}1,5;2\r\n".repeat(5000));
    for text in [MARKET, "7\t8\r\n", &long] {
        assert_eq!(matrix(format!("\u{feff}{text}")), matrix(text));
        for marked in [&format!("\u{feff}{text}"), text] {
            for order in [u16::to_le_bytes, u16::to_be_bytes] {
                let bytes: Vec<_> = marked.encode_utf16().flat_map(order).collect();
                assert_eq!(matrix(bytes), matrix(text));
            }
        }
    }
    refused(b"\xff\xfe1\x002\x003", &["not a decimal number"]);
}

#[test]
fn a_source_may_trickle() {
    struct Trickle<'a>(&'a [u8]);
    impl Read for Trickle<'_> {
        fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
            (&mut self.0).take(1).read(buffer)
        }
    }
    let file = gzip(MARKET);
    let seen = Arc::new(AtomicU64::new(0));
    let counter = seen.clone();
    let progress = Progress::new(move |bytes| counter.store(bytes, Ordering::Relaxed));
    let loaded = read_matrix(Trickle(&file), &options(|o| o.progress = Some(progress)));
    assert_eq!(shown(loaded.unwrap().value), "7 8");
    assert_eq!(seen.load(Ordering::Relaxed), file.len() as u64);
}

/// A terminal gives more after an end, if it is asked.
#[test]
fn a_source_is_not_read_past_its_end() {
    struct Terminal(std::array::IntoIter<&'static str, 3>);
    impl Read for Terminal {
        fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
            self.0.next().unwrap_or("").as_bytes().read(buffer)
        }
    }
    let source = Terminal(["1 2\n", "", "3 4\n"].into_iter());
    let loaded = read_matrix(source, &Options::default()).unwrap();
    assert_eq!(shown(loaded.value), "1 2");
}

#[test]
fn reading_stops_soon_after_a_fault() {
    let head = "1\n".repeat(100_000) + "2x\n";
    let mut tail = io::repeat(b'\n').take(16 << 20);
    let pool = rayon::ThreadPoolBuilder::new().num_threads(2).build();
    let read = || read_matrix(head.as_bytes().chain(&mut tail), &Options::default());
    says(pool.unwrap().install(read), &["line 100001,"]);
    assert_ne!(tail.limit(), 0);
}

#[test]
fn damaged_gzip_is_refused() {
    assert_eq!(matrix([gzip("1 2\n"), gzip("3 4\n")].concat()), "1 2; 3 4");
    let mut file = gzip("1 2\n3 4\n");
    refused(&file[..file.len() - 3], &["truncated or damaged"]);
    let checksum = file.len() - 8;
    file[checksum] ^= 1;
    refused(&file, &["truncated or damaged"]);
}

#[test]
fn inflating_stops_at_its_limit() {
    let file = gzip("1 2\n3 4\n");
    assert_eq!(
        matrix_with(&file, &options(|o| o.max_inflated = Some(8))),
        "1 2; 3 4"
    );
    says(
        read_matrix(&file[..], &options(|o| o.max_inflated = Some(7))),
        &["--max-inflated"],
    );
    // A gigabyte of comments.
    let piece = gzip(format!("{}\n", "%".repeat(1 << 20)));
    let Error::Limit { message, .. } = refused(piece.repeat(1000), &["inflates"]) else {
        panic!("not a limit");
    };
    // Some 300 pieces have been read by then, and each of their bytes allows 100 more.
    let limit = message.split(' ').find_map(|word| word.parse::<u64>().ok());
    let pieces = (limit.unwrap() - FREE_INFLATION) / 100 / piece.len() as u64;
    assert!((256..400).contains(&pieces), "{message}");
}

#[test]
fn an_endless_line_stops_at_its_limit() {
    let longest = io::repeat(b'%').take(MAX_LINE as u64).chain(&b"\n1\n"[..]);
    assert!(read_matrix(longest, &Options::default()).is_ok());
    says(
        read_matrix(io::repeat(b'1'), &Options::default()),
        &["line is longer"],
    );
    says(
        read_matrix(io::repeat(0), &Options::default()),
        &["binary data"],
    );
}

#[test]
fn a_suitesparse_archive_gives_its_matrix() {
    let member = |path: &str, content: &str| {
        let mut bytes = vec![0; 512 + content.len().next_multiple_of(512)];
        let size = format!("{:011o}", content.len());
        for (at, field) in [(0, path), (124, &size), (257, "ustar"), (512, content)] {
            bytes[at..at + field.len()].copy_from_slice(field.as_bytes());
        }
        bytes
    };
    let others = [member("m/", ""), member("m/m_b.mtx", "1")].concat();
    let archive = [&others[..], &member("m/m.mtx", MARKET), &[0; 1024]].concat();
    let loaded = read_matrix(&gzip(&archive)[..], &Options::default()).unwrap();
    assert_eq!(loaded.notices, ["only `m/m.mtx` is read from the archive"]);
    assert_eq!(shown(loaded.value), "7 8");
    refused(
        &archive[..others.len() + 512 + MARKET.len() - 1],
        &["truncated"],
    );
    refused(others, &["extract the matrix"]);
}

#[test]
fn foreign_files_are_named() {
    refused(b"PK\x03\x04....", &[".xlsx", "export CSV"]);
    refused(b"\xfd7zXZ\0", &["xz"]);
    refused(gzip(gzip("1")), &["twice"]);
}
