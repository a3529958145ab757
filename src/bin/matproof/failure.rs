//! Why a command did not succeed, in words for its user.

use std::fmt::Display;
use std::io;

use matproof::format::{data, matrix, stored};
use matproof::{exact, linalg, protocol};

/// The two ways to fail.
#[derive(Debug)]
pub enum Failure {
    /// Everything could be read, and the result is not accepted: exit status 1.
    Rejected(String),
    /// Wrong usage, or a file that cannot be read or written: exit status 2.
    Error(String),
}

impl Failure {
    pub fn error(message: impl Display) -> Self {
        Self::Error(message.to_string())
    }

    /// A fault of `file`.
    pub fn of(file: impl Display, message: impl Display) -> Self {
        Self::Error(format!("{file}: {message}"))
    }
}

/// Whether the reader at the other end has left, as `head` does.
pub fn is_closed_pipe(error: &io::Error) -> bool {
    error.kind() == io::ErrorKind::BrokenPipe
}

/// Names the file that an error is about.
pub trait Blame<T> {
    fn blame(self, file: impl Display) -> Result<T, Failure>;
}

impl<T, E: Explain> Blame<T> for Result<T, E> {
    fn blame(self, file: impl Display) -> Result<T, Failure> {
        self.map_err(|error| Failure::of(file, error.explain()))
    }
}

/// An error's cause, with the remedy where its own message gives none.
pub trait Explain {
    fn explain(&self) -> String;
}

impl Explain for io::Error {
    fn explain(&self) -> String {
        use io::ErrorKind::*;
        let text = self.to_string();
        let cause = text.split(" (os error").next().unwrap_or_default();
        let remedy = match self.kind() {
            NotFound | NotADirectory => "check the path",
            IsADirectory => "name a file",
            PermissionDenied => "check the permissions of the file and its folder",
            StorageFull | QuotaExceeded | FileTooLarge => "make room, or write elsewhere",
            ReadOnlyFilesystem => "write elsewhere",
            OutOfMemory => "allow the process more memory",
            _ => return cause.to_owned(),
        };
        format!("{}; {remedy}", cause.to_lowercase())
    }
}

impl Explain for stored::Error {
    fn explain(&self) -> String {
        let remedy = match self {
            Self::NotOurs => "check the order of the arguments",
            Self::Newer { .. } => "upgrade matproof",
            Self::Truncated { .. } | Self::Trailing(_) | Self::Damaged(_) | Self::Malformed(_) => {
                "copy the file again as binary data, or have it made again"
            }
            _ => return self.to_string(),
        };
        format!("{self}; {remedy}")
    }
}

impl Explain for data::Error {
    fn explain(&self) -> String {
        match self {
            Self::Io(error) => error.explain(),
            Self::Exact(error) => error.explain(),
            _ => self.to_string(),
        }
    }
}

impl Explain for matrix::Error {
    fn explain(&self) -> String {
        match self {
            Self::Io(error) => error.explain(),
            Self::Stored(error) => error.explain(),
            Self::Source(error) => error.explain(),
            Self::Linalg(error) => error.explain(),
            Self::Missing => format!("{self}; copy the whole file, or pass a result with --given"),
            _ => format!("{self}; make the keys again"),
        }
    }
}

impl Explain for linalg::Error {
    fn explain(&self) -> String {
        match self {
            Self::Memory { .. } => format!("{self}; allow the process more memory"),
            Self::Other(error) => (error.downcast_ref().map(matrix::Error::explain))
                .unwrap_or_else(|| error.to_string()),
            _ => self.to_string(),
        }
    }
}

impl Explain for exact::Error {
    fn explain(&self) -> String {
        match self {
            Self::Memory => format!(
                "{self}; allow the process more, or save a dense matrix as an uncompressed .npy \
                 file, which is streamed"
            ),
            Self::Linalg(error) => error.explain(),
            _ => self.to_string(),
        }
    }
}

impl Explain for protocol::Error {
    fn explain(&self) -> String {
        match self {
            Self::Operator(error) => error.explain(),
            Self::WrongMatrix | Self::Dimensions { .. } => {
                format!("{self}; give the matrix that keygen read, or its prover key")
            }
            _ => self.to_string(),
        }
    }
}
