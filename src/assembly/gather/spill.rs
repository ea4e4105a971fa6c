//! Bytes that are kept in memory up to a budget, and on disk beyond it.

use std::borrow::Cow;
use std::env::temp_dir;
use std::fmt::{self, Display};
use std::fs::File;
use std::io::{self, Read, Seek, SeekFrom, Write};
use std::ops::Range;
use std::sync::{Mutex, PoisonError};

use crate::error::{Context, Result};

/// Its file has no name, so the system removes it however the process ends.
pub(crate) struct Spill {
    bytes_left_in_budget: usize,
    file: Option<Mutex<File>>,
}

/// Some bytes that a [`Spill`] has taken.
pub(crate) enum Stored {
    InMemory(Box<[u8]>),
    OnDisk { offset: u64, length: usize },
}

impl Stored {
    pub fn len(&self) -> usize {
        match self {
            Self::InMemory(bytes) => bytes.len(),
            Self::OnDisk { length, .. } => *length,
        }
    }
}

impl Spill {
    pub fn new(budget: usize) -> Self {
        Self {
            bytes_left_in_budget: budget,
            file: None,
        }
    }

    pub fn put(&mut self, bytes: Vec<u8>) -> Result<Stored> {
        if let Some(left) = self.bytes_left_in_budget.checked_sub(bytes.len()) {
            self.bytes_left_in_budget = left;
            return Ok(Stored::InMemory(bytes.into()));
        }
        let offset = self
            .append(&bytes)
            .context(format_args!("{}", Failure("write")))?;
        Ok(Stored::OnDisk {
            offset,
            length: bytes.len(),
        })
    }

    fn append(&mut self, bytes: &[u8]) -> io::Result<u64> {
        let file = match &mut self.file {
            Some(file) => file,
            None => self.file.insert(Mutex::new(tempfile::tempfile()?)),
        };
        let file = file.get_mut().unwrap_or_else(PoisonError::into_inner);
        let offset = file.seek(SeekFrom::End(0))?;
        file.write_all(bytes)?;
        Ok(offset)
    }

    /// Some of the bytes that were put.
    pub fn get<'a>(&self, stored: &'a Stored, range: Range<usize>) -> Result<Cow<'a, [u8]>> {
        match stored {
            Stored::InMemory(bytes) => Ok(Cow::Borrowed(&bytes[range])),
            Stored::OnDisk { offset, .. } => {
                let bytes = self.read(offset + range.start as u64, range.len());
                bytes
                    .map(Cow::Owned)
                    .context(format_args!("{}", Failure("read")))
            }
        }
    }

    fn read(&self, offset: u64, length: usize) -> io::Result<Vec<u8>> {
        let mut bytes = vec![0; length];
        let file = self.file.as_ref().expect("what is on disk is in the file");
        let mut file = file.lock().unwrap_or_else(PoisonError::into_inner);
        file.seek(SeekFrom::Start(offset))?;
        file.read_exact(&mut bytes)?;
        Ok(bytes)
    }
}

/// The words for a failure to do something with the file. They are made only if there is one.
struct Failure(&'static str);

impl Display for Failure {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let folder = temp_dir();
        write!(
            f,
            "cannot {} a temporary file in {} (TMPDIR, or TMP on Windows, names another folder)",
            self.0,
            folder.display()
        )
    }
}
