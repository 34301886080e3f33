//! Standard output and output files.
//!
//! A file is tried before the search, so that no result is lost to a mistyped path. It is written beside its place
//! and then renamed, so that it holds either its old content or the whole of the new.

use std::fs::{self, File};
use std::io::{self, BufWriter, Write};
use std::path::{Path, PathBuf};

use tempfile::NamedTempFile;

use crate::failure::Failure;

const BUFFER_BYTES: usize = 1 << 16;

/// Writes to standard output. A reader that has gone, as `head` does, has had all that it wants.
pub(crate) fn print(write: impl FnOnce(&mut dyn Write) -> io::Result<()>) -> Result<(), Failure> {
    match buffered(io::stdout().lock(), write) {
        Err(error) if error.kind() != io::ErrorKind::BrokenPipe => {
            Err(Failure(format!("standard output cannot be written: {error}")))
        }
        _ => Ok(()),
    }
}

/// Prints one JSON object. Markup characters are escaped, so that names stay text if a page embeds it.
pub(crate) fn print_json(object: &serde_json::Value) -> Result<(), Failure> {
    let text = object.to_string().replace('<', "\\u003c").replace('>', "\\u003e").replace('&', "\\u0026");
    print(|out| writeln!(out, "{text}"))
}

/// `name` without the characters that would steer a terminal or break an XML file.
pub(crate) fn printable(name: &str) -> String {
    name.replace(|c: char| c.is_control() || matches!(c, '\u{fffe}' | '\u{ffff}'), " ")
}

fn buffered(to: impl Write, write: impl FnOnce(&mut dyn Write) -> io::Result<()>) -> io::Result<()> {
    let mut out = BufWriter::with_capacity(BUFFER_BYTES, to);
    write(&mut out)?;
    out.flush()
}

/// A file that was found writable.
pub(crate) struct OutputFile {
    /// As the user gave it.
    name: PathBuf,
    /// With links followed, or `None` for a device or a pipe, which cannot be replaced.
    target: Option<PathBuf>,
}

impl OutputFile {
    /// Checks that `name` can be written, and is none of the files in `taken`. Leaves nothing on the disk.
    pub(crate) fn prepare(name: &Path, taken: &[&Path]) -> Result<Self, Failure> {
        let mut file = Self { name: name.to_owned(), target: None };
        file.target = Self::probe(name, taken).map_err(|error| file.failure(error))?;
        Ok(file)
    }

    /// Does the checks of [`prepare`](Self::prepare), and gives the `target`.
    fn probe(name: &Path, taken: &[&Path]) -> io::Result<Option<PathBuf>> {
        if name == Path::new("-") {
            return Err(io::Error::other("standard output holds the result; give a file's name"));
        }
        let metadata = fs::metadata(name);
        if metadata.as_ref().is_ok_and(|found| found.is_dir()) || name.to_string_lossy().ends_with('/') {
            return Err(io::Error::other("it is a directory"));
        } else if metadata.as_ref().is_ok_and(|found| !found.is_file()) || name.starts_with("/dev/stdout") {
            return Ok(None);
        }
        let target = resolve(name)?;
        if taken.iter().any(|other| resolve(other).is_ok_and(|other| other == target)) {
            return Err(io::Error::other("this run already uses that file"));
        }
        match metadata {
            // A rename would replace even a read-only file. Opening it to append tests it, and changes nothing.
            Ok(_) => drop(File::options().append(true).open(&target)?),
            Err(error) if error.kind() != io::ErrorKind::NotFound => return Err(error),
            Err(_) => {}
        }
        // The error would name the temporary file, which means nothing to the user.
        temporary_beside(&target).map_err(|error| error.kind())?;
        Ok(Some(target))
    }

    pub(crate) fn failure(&self, error: impl std::fmt::Display) -> Failure {
        Failure(format!("{}: cannot be written: {error}", self.name.display()))
    }

    /// Tells the user that the file will hold `format`, which is not what its name promises.
    pub(crate) fn note_format(&self, format: &str, endings: &str) {
        let ending = printable(&self.extension());
        tracing::warn!(
            ".{ending} cannot be written, so {} will hold {format}; {endings}",
            self.name.display()
        );
    }

    /// The extension of the name, in lower case.
    pub(crate) fn extension(&self) -> String {
        self.name.extension().unwrap_or_default().to_string_lossy().to_lowercase()
    }

    pub(crate) fn write(&self, write: impl FnOnce(&mut dyn Write) -> io::Result<()>) -> Result<(), Failure> {
        let written = match &self.target {
            None => File::options().append(true).open(&self.name).and_then(|file| buffered(file, write)),
            Some(target) => temporary_beside(target).and_then(|file| {
                buffered(file.as_file(), write)?;
                // The new file takes the place of the old, so it keeps its permissions.
                if let Ok(old) = fs::metadata(target) {
                    file.as_file().set_permissions(old.permissions())?;
                }
                file.persist(target)?;
                Ok(())
            }),
        };
        written.map_err(|error| self.failure(error))
    }

    /// Tells the user that there is nothing to write, since the file may hold an earlier result.
    pub(crate) fn skip(&self) {
        tracing::warn!("there is no solution, so {} is not written", self.name.display());
    }
}

/// The absolute path of a file that need not exist, with links followed.
fn resolve(name: &Path) -> io::Result<PathBuf> {
    fs::canonicalize(name).or_else(|error| {
        // The file itself may be missing, but its directory has to exist.
        let name = std::path::absolute(name)?;
        let (directory, file) = name.parent().zip(name.file_name()).ok_or(error)?;
        Ok(fs::canonicalize(directory)?.join(file))
    })
}

/// A new file in the directory of `target`, from where a rename can replace it in one step.
fn temporary_beside(target: &Path) -> io::Result<NamedTempFile> {
    let mut builder = tempfile::Builder::new();
    // The default lets only the owner read it; this leaves the choice to the umask.
    #[cfg(unix)]
    builder.permissions(std::os::unix::fs::PermissionsExt::from_mode(0o666));
    builder.prefix(".postpone-").tempfile_in(target.parent().unwrap_or(target))
}
