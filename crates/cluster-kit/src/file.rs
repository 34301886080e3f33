//! Files that appear whole or not at all, and that say what they belong to.
//!
//! The first line is `postpone-parts FORMAT FINGERPRINT CHECKSUM`, and JSON follows. The checksum guards against
//! accidents, such as a full disk or a careless copy, and not against forgery.

use std::fmt::Display;
use std::fs;
use std::io::{self, Write};
use std::path::{Path, PathBuf};

use serde::Serialize;
use serde::de::DeserializeOwned;
use tempfile::NamedTempFile;
use twox_hash::XxHash64;

/// The first word of every header.
const MAGIC: &str = "postpone-parts";

/// Changes whenever an older reader would misread a file.
const FORMAT: &str = "1";

/// Why a directory could not be made, worked on or merged.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// Something is wrong with a file or a folder.
    #[error("{}: {cause}", path.display())]
    File {
        /// The file or folder.
        path: PathBuf,
        /// What is wrong.
        cause: String,
    },
    /// A search failed.
    #[error(transparent)]
    Parts(#[from] cp_parts::Error),
}

impl Error {
    pub(crate) fn in_file(path: &Path, cause: impl Display) -> Self {
        Self::File { path: path.to_owned(), cause: cause.to_string() }
    }

    pub(crate) fn unreadable(path: &Path, error: &io::Error) -> Self {
        Self::in_file(path, format_args!("cannot be read: {error}"))
    }

    pub(crate) fn unwritable(path: &Path, error: &io::Error) -> Self {
        Self::in_file(path, format_args!("cannot be written: {error}"))
    }

    pub(crate) fn damaged(path: &Path) -> Self {
        Self::in_file(path, "it is damaged or cut short")
    }

    /// Reports a file whose work counts as not done.
    pub(crate) fn pass_over(&self) {
        tracing::warn!("{self}, so it is passed over");
    }
}

pub(crate) fn checksum(bytes: &[u8]) -> u64 {
    XxHash64::oneshot(0, bytes)
}

/// A new file in `folder`, which readers pass over until it is [published](publish).
pub(crate) fn temporary_in(folder: &Path) -> io::Result<NamedTempFile> {
    fs::create_dir_all(folder)?;
    let mut builder = tempfile::Builder::new();
    // The default lets only the owner read it; this leaves the choice to the umask.
    #[cfg(unix)]
    builder.permissions(std::os::unix::fs::PermissionsExt::from_mode(0o666));
    builder.prefix(".partial-").tempfile_in(folder)
}

/// Gives `file` its name, once its contents are safe from a crash of the machine.
pub(crate) fn publish(file: NamedTempFile, path: &Path) -> io::Result<()> {
    file.as_file().sync_data()?;
    file.persist(path)?;
    Ok(())
}

/// Writes a file that appears whole or not at all.
pub(crate) fn write_bytes(path: &Path, bytes: &[u8]) -> Result<(), Error> {
    let attempt = || {
        // A rename is atomic only within one file system, so the file is made beside its final place.
        let mut file = temporary_in(path.parent().unwrap_or(path))?;
        file.write_all(bytes)?;
        publish(file, path)
    };
    attempt().map_err(|error| Error::unwritable(path, &error))
}

/// Writes `contents` under a header, and gives their checksum.
pub(crate) fn write(path: &Path, fingerprint: u64, contents: &impl Serialize) -> Result<u64, Error> {
    let body = serde_json::to_string(contents).map_err(|error| Error::in_file(path, error))? + "\n";
    let checksum = checksum(body.as_bytes());
    write_bytes(path, format!("{MAGIC} {FORMAT} {fingerprint:016x} {checksum:016x}\n{body}").as_bytes())?;
    Ok(checksum)
}

/// A file that is whole and of our format.
pub(crate) struct Stamped<T> {
    pub(crate) fingerprint: u64,
    pub(crate) checksum: u64,
    pub(crate) contents: T,
}

/// Reads a file, and refuses it unless it has the `expected` fingerprint, if one is given.
pub(crate) fn read<T: DeserializeOwned>(path: &Path, expected: Option<u64>) -> Result<Stamped<T>, Error> {
    let bytes = fs::read(path).map_err(|error| Error::unreadable(path, &error))?;
    let text = std::str::from_utf8(&bytes).map_err(|_| Error::damaged(path))?;
    let (header, body) = text.split_once('\n').ok_or_else(|| Error::damaged(path))?;
    let (fingerprint, stated) = match header.split(' ').collect::<Vec<_>>()[..] {
        [MAGIC, FORMAT, fingerprint, checksum] => {
            let number = |digits| u64::from_str_radix(digits, 16).map_err(|_| Error::damaged(path));
            (number(fingerprint)?, number(checksum)?)
        }
        [MAGIC, format, ..] if format != FORMAT && format.parse::<u32>().is_ok() => {
            let cause =
                format_args!("it has format version {format}, and this program reads version {FORMAT}");
            return Err(Error::in_file(path, cause));
        }
        _ => return Err(Error::in_file(path, "it is damaged, or no file of a split search")),
    };
    if expected.is_some_and(|expected| expected != fingerprint) {
        return Err(Error::in_file(path, "it belongs to another model or another split"));
    }
    if checksum(body.as_bytes()) != stated {
        return Err(Error::damaged(path));
    }
    // The file is intact and of this split, so if it does not parse it is of another kind than is due here.
    let contents =
        serde_json::from_str(body).map_err(|_| Error::in_file(path, "it is not in its right place"))?;
    Ok(Stamped { fingerprint, checksum: stated, contents })
}

/// The published files in `folder`, in order. A folder that does not exist has none.
pub(crate) fn list(folder: &Path) -> Result<Vec<PathBuf>, Error> {
    let entries = match fs::read_dir(folder) {
        Err(error) if error.kind() == io::ErrorKind::NotFound => return Ok(Vec::new()),
        entries => entries.map_err(|error| Error::unreadable(folder, &error))?,
    };
    let mut paths = Vec::new();
    for entry in entries {
        let entry = entry.map_err(|error| Error::unreadable(folder, &error))?;
        // NFS also gives a dot to a file that was replaced while it was open.
        if !entry.file_name().as_encoded_bytes().starts_with(b".") {
            paths.push(entry.path());
        }
    }
    paths.sort();
    Ok(paths)
}
