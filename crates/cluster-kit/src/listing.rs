//! Listings of solutions, one to a line. A file is named by its checksum, and is never held in memory.

use std::fmt::Write as _;
use std::fs::{self, File};
use std::hash::Hasher;
use std::io::{self, BufRead, BufReader, BufWriter, Write};
use std::path::{Path, PathBuf};

use cp_parts::{Listing, Problem};
use tempfile::NamedTempFile;
use twox_hash::XxHash64;

use crate::Directory;
use crate::file::{self, Error};

fn path(folder: &Path, checksum: u64) -> PathBuf {
    folder.join(format!("{checksum:016x}"))
}

/// A listing that is being written. It has no name until its checksum is known.
struct Unsealed {
    file: BufWriter<NamedTempFile>,
    /// The checksum of the lines so far.
    hasher: XxHash64,
}

/// Writes a job's listings into a folder, one after another.
pub(crate) struct ListingWriter {
    folder: PathBuf,
    unsealed: Option<Unsealed>,
    /// Scratch space.
    line: String,
}

impl ListingWriter {
    pub(crate) fn new(folder: PathBuf) -> Self {
        Self { folder, unsealed: None, line: String::new() }
    }

    /// Takes out the listing that is being written, or starts one. After an error it is dropped, with its file.
    fn take(&mut self) -> io::Result<Unsealed> {
        match self.unsealed.take() {
            Some(unsealed) => Ok(unsealed),
            None => {
                let file = BufWriter::new(file::temporary_in(&self.folder)?);
                Ok(Unsealed { file, hasher: XxHash64::with_seed(0) })
            }
        }
    }

    fn failure(&self, error: &io::Error) -> cp_parts::Error {
        cp_parts::Error::Other(Error::unwritable(&self.folder, error).to_string())
    }
}

impl Listing for ListingWriter {
    fn push(&mut self, values: &[i64]) -> Result<(), cp_parts::Error> {
        self.line.clear();
        for value in values {
            // Writing to a string cannot fail.
            _ = write!(self.line, "{value} ");
        }
        self.line.push('\n');
        let Unsealed { mut file, mut hasher } = self.take().map_err(|error| self.failure(&error))?;
        file.write_all(self.line.as_bytes()).map_err(|error| self.failure(&error))?;
        hasher.write(self.line.as_bytes());
        self.unsealed = Some(Unsealed { file, hasher });
        Ok(())
    }

    fn seal(&mut self) -> Result<u64, cp_parts::Error> {
        let mut attempt = || {
            let Unsealed { file, hasher } = self.take()?;
            file::publish(file.into_inner()?, &path(&self.folder, hasher.finish()))?;
            Ok(hasher.finish())
        };
        attempt().map_err(|error| self.failure(&error))
    }
}

impl Directory {
    /// Hands `visit` each line of a listing, and then fails if the file was not whole.
    fn read_listing<E: From<Error>>(
        &self,
        checksum: u64,
        mut visit: impl FnMut(&[u8]) -> Result<(), E>,
    ) -> Result<(), E> {
        let path = path(&self.listings_folder(), checksum);
        let unreadable = |error| Error::unreadable(&path, &error);
        let mut reader = BufReader::new(File::open(&path).map_err(unreadable)?);
        let mut hasher = XxHash64::with_seed(0);
        let mut line = Vec::new();
        while reader.read_until(b'\n', &mut line).map_err(unreadable)? > 0 {
            hasher.write(&line);
            visit(&line)?;
            line.clear();
        }
        if hasher.finish() == checksum { Ok(()) } else { Err(Error::damaged(&path).into()) }
    }

    /// Fails unless the listing is there and has the checksum that names it.
    pub(crate) fn verify_listing(&self, checksum: u64) -> Result<(), Error> {
        self.read_listing(checksum, |_| Ok(()))
    }

    pub(crate) fn copy_listing(&self, checksum: u64, to: &Directory) -> Result<(), Error> {
        let target = path(&to.listings_folder(), checksum);
        let copied = fs::create_dir_all(to.listings_folder())
            .and_then(|()| fs::copy(path(&self.listings_folder(), checksum), &target));
        copied.map(drop).map_err(|error| Error::unwritable(&target, &error))
    }

    /// Hands `visit` each solution in one of a [summary's listings](cp_parts::Summary::listings), once it has passed
    /// the problem's check.
    pub fn for_each_listed<E: From<Error>>(
        &self,
        problem: &dyn Problem,
        listing: u64,
        mut visit: impl FnMut(&[i64]) -> Result<(), E>,
    ) -> Result<(), E> {
        let path = path(&self.listings_folder(), listing);
        self.read_listing(listing, |line| {
            let words = std::str::from_utf8(line).map_err(|_| Error::damaged(&path))?.split_whitespace();
            let values: Vec<i64> =
                words.map(str::parse).collect::<Result<_, _>>().map_err(|_| Error::damaged(&path))?;
            problem
                .check(&values)
                .map_err(|cause| Error::in_file(&path, cp_parts::Error::Rejected(cause)))?;
            visit(&values)
        })
    }
}
