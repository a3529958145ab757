//! Matrix and vector files.

mod capped;
mod compact;
mod containers;
mod market;
mod npy;
mod results;
mod tables;

use matproof::exact::{Matrix, Vectors};
use matproof::format::data::{Error, Options, read_matrix, read_vectors};

/// The rows, as in `1 2; 3 4`.
fn shown(matrix: Matrix) -> String {
    let columns = Vectors::try_from(matrix).unwrap();
    shown_columns(&columns)
}

fn shown_columns(columns: &Vectors) -> String {
    let row = |i| {
        (0..columns.cols())
            .map(|j| columns.get(i, j).unwrap().to_string())
            .collect::<Vec<_>>()
            .join(" ")
    };
    (0..columns.rows()).map(row).collect::<Vec<_>>().join("; ")
}

fn options(set: impl FnOnce(&mut Options)) -> Options {
    let mut options = Options::default();
    set(&mut options);
    options
}

#[track_caller]
fn matrix_with(file: impl AsRef<[u8]>, options: &Options) -> String {
    match read_matrix(file.as_ref(), options) {
        Ok(loaded) => shown(loaded.value),
        Err(error) => panic!("{:?}: {error}", String::from_utf8_lossy(file.as_ref())),
    }
}

#[track_caller]
fn matrix(file: impl AsRef<[u8]>) -> String {
    matrix_with(file, &Options::default())
}

fn vectors(file: impl AsRef<[u8]>, len: usize, options: &Options) -> Result<String, Error> {
    read_vectors(file.as_ref(), len, options).map(|loaded| shown_columns(&loaded.value))
}

/// Asserts that the error's message has all these parts.
#[track_caller]
fn says<T: std::fmt::Debug>(result: Result<T, Error>, parts: &[&str]) -> Error {
    let error = result.unwrap_err();
    for part in parts {
        assert!(
            error.to_string().contains(part),
            "{part:?} is not in: {error}"
        );
    }
    error
}

#[track_caller]
fn refused(file: impl AsRef<[u8]>, parts: &[&str]) -> Error {
    says(read_matrix(file.as_ref(), &Options::default()), parts)
}
