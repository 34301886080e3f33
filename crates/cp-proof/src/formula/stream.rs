//! A file that is written as it goes. The first error ends the writing and the search, and is kept for the end.

use std::fs::File;
use std::io::{self, Write};
use std::path::{Path, PathBuf};

use cp_core::Stop;

/// The text that is gathered between two writes.
const BUFFER_BYTES: usize = 1 << 16;

pub(crate) struct Stream {
    file: File,
    path: PathBuf,
    buffer: Vec<u8>,
    error: Option<io::Error>,
    /// Cancelled at the first error.
    stop: Stop,
}

fn error_message(path: &Path, error: &io::Error) -> String {
    format!("{}: cannot write the proof: {error}", path.display())
}

impl Stream {
    pub(crate) fn create(path: PathBuf, stop: Stop) -> Result<Self, String> {
        let file = File::create(&path).map_err(|error| error_message(&path, &error))?;
        Ok(Self { file, path, buffer: Vec::new(), error: None, stop })
    }

    /// Adds a word and a space.
    #[inline]
    pub(crate) fn word(&mut self, word: &str) -> &mut Self {
        self.buffer.extend_from_slice(word.as_bytes());
        self.buffer.push(b' ');
        self
    }

    #[inline]
    pub(crate) fn number(&mut self, number: impl Into<i128>) -> &mut Self {
        let number = number.into();
        let mut digits = itoa::Buffer::new();
        // Most numbers are small, and 64 bits print faster.
        match i64::try_from(number) {
            Ok(small) => self.word(digits.format(small)),
            Err(_) => self.word(digits.format(number)),
        }
    }

    /// Adds `text` as it is.
    #[inline]
    pub(crate) fn text(&mut self, text: &str) -> &mut Self {
        self.buffer.extend_from_slice(text.as_bytes());
        self
    }

    /// Ends a rule or a constraint.
    pub(crate) fn end(&mut self) {
        self.text(";\n");
        if self.buffer.len() >= BUFFER_BYTES {
            self.write_buffer();
        }
    }

    /// Empties the buffer into the file or, after an error, just empties it.
    fn write_buffer(&mut self) {
        if self.error.is_none()
            && let Err(error) = self.file.write_all(&self.buffer)
        {
            self.error = Some(error);
            self.stop.cancel();
        }
        self.buffer.clear();
    }

    /// Writes what has been gathered, and reports any error so far.
    pub(crate) fn flush(&mut self) -> Result<(), String> {
        self.write_buffer();
        self.error.as_ref().map_or(Ok(()), |error| Err(error_message(&self.path, error)))
    }
}
