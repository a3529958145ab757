//! Files to read, standard input among them.

use std::ffi::OsString;
use std::fmt;
use std::fs::{File, Metadata};
use std::io::{self, Cursor, Read};
use std::path::{Path, PathBuf};

use matproof::format::quotients;
use matproof::format::stored::{self, Header};

use crate::failure::{Blame, Failure};
use crate::output::{self, os};

/// A file named on the command line, or `-`.
#[derive(Clone, Debug)]
pub struct Input(PathBuf);

impl From<OsString> for Input {
    fn from(path: OsString) -> Self {
        Self(path.into())
    }
}

impl fmt::Display for Input {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self.path() {
            Some(path) => path.display().fmt(f),
            None => f.write_str("standard input"),
        }
    }
}

impl Input {
    /// `None` for standard input.
    pub fn path(&self) -> Option<&Path> {
        (self.0 != Path::new("-")).then_some(&self.0)
    }

    pub fn metadata(&self) -> io::Result<Metadata> {
        match self.path() {
            Some(path) => path.metadata(),
            None => os::duplicate(io::stdin())?.metadata(),
        }
    }

    /// The default name of an output: the file's name without its extensions, then `suffix`.
    pub fn derive(&self, nameless: &str, suffix: &str) -> PathBuf {
        let regular = self.path().filter(|path| path.is_file());
        let mut name = regular.filter(|path| !output::is_descriptor(path));
        while let Some(path) = name {
            name = path.file_stem().map(Path::new);
            if path.extension().is_none_or(|extension| extension != "gz") {
                break;
            }
        }
        let mut name = name.map_or(nameless.into(), |name| name.as_os_str().to_owned());
        name.push(suffix);
        name.into()
    }

    /// Opens the file, and reads as much as tells a record from numbers.
    pub fn open(&self) -> Result<Opened<'_>, Failure> {
        let file = match self.path() {
            Some(path) => output::recover(path).and_then(|()| File::open(path)),
            None => os::duplicate(io::stdin()),
        };
        let (file, mut head) = (file.blame(self)?, Vec::new());
        let metadata = file.metadata().blame(self)?;
        let read = (&file).take(Header::LEN as u64).read_to_end(&mut head);
        read.blame(self)?;
        Ok(Opened {
            name: self,
            len: metadata.is_file().then_some(metadata.len()),
            ended: head.len() < Header::LEN,
            head: Cursor::new(head),
            file,
        })
    }

    /// Requires that at most one of `inputs` is standard input, and that the others exist.
    pub fn check_all(inputs: &[&Self]) -> Result<(), Failure> {
        if inputs.iter().filter(|input| input.path().is_none()).count() > 1 {
            return Err(Failure::error(
                "only one input can be `-`, standard input; name a file for the others",
            ));
        }
        for input in inputs {
            if let Some(path) = input.path() {
                let found = output::recover(path).and_then(|()| path.metadata());
                found.blame(input)?;
            }
        }
        Ok(())
    }
}

/// An open input, which reads from its first byte. It has no buffer, so it may hold a secret.
#[derive(Debug)]
pub struct Opened<'a> {
    pub name: &'a Input,
    /// The length of a regular file.
    pub len: Option<u64>,
    head: Cursor<Vec<u8>>,
    /// A terminal must not be asked again after it has signalled the end.
    ended: bool,
    file: File,
}

impl Opened<'_> {
    /// The header of the record that the file starts with.
    pub fn header(&self) -> Result<Header, stored::Error> {
        Header::read(self.head.get_ref())
    }

    /// Whether the file starts as a record does. It may still be damaged.
    pub fn is_record(&self) -> bool {
        !self.head.get_ref().is_empty() && self.header() != Err(stored::Error::NotOurs)
    }

    pub fn is_quotients(&self) -> bool {
        self.head.get_ref().starts_with(quotients::TAG)
    }

    /// The bytes not read yet.
    pub fn rest(&mut self) -> Result<Vec<u8>, Failure> {
        let mut bytes = Vec::new();
        self.read_to_end(&mut bytes).blame(self.name)?;
        Ok(bytes)
    }

    /// All of the file, of which only `consumed` has been read, where any part can be reached.
    pub fn into_seekable(mut self, consumed: &[u8]) -> Result<File, Failure> {
        if self.len.is_some() {
            return Ok(self.file);
        }
        let name = format!("the temporary copy of {}", self.name);
        let mut copy = tempfile::tempfile().blame(&name)?;
        io::copy(&mut consumed.chain(&mut self), &mut copy).blame(&name)?;
        Ok(copy)
    }
}

impl Read for Opened<'_> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        match self.head.read(buffer)? {
            0 if !self.ended => self.file.read(buffer),
            len => Ok(len),
        }
    }
}
