//! Bytes from a file, a stream or gzip data, within the limits on size.

use std::fs::File;
use std::io::{self, Read, Write};
use std::path::Path;

use cp_core::Stop;
use flate2::bufread::GzDecoder;

use crate::InputError;

/// The largest input, in bytes, after unpacking.
pub const MAX_INPUT_BYTES: usize = 512 << 20;

/// Packed data may always unpack to this much, and beyond it to `MAX_PACKING_RATIO` times its own size.
const FREE_UNPACKED_BYTES: usize = 16 << 20;
const MAX_PACKING_RATIO: usize = 100;

/// How much is copied between two polls of the stop.
const PIECE_BYTES: usize = 1 << 16;

/// The first bytes of gzip data.
const GZIP_MAGIC: [u8; 2] = [0x1f, 0x8b];

/// How an input compares with the limit under which it was read.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Size {
    WithinLimit,
    /// At most a part of it has been read.
    OverLimit,
}

/// The most bytes that `packed_bytes` of gzip or zip data may unpack to.
pub(super) fn unpacking_limit(packed_bytes: usize) -> usize {
    packed_bytes.saturating_mul(MAX_PACKING_RATIO).clamp(FREE_UNPACKED_BYTES, MAX_INPUT_BYTES)
}

/// The error for `what` going beyond its [`unpacking_limit`]. `remedy` says what to do if that is intended.
pub(super) fn unpacks_too_far(what: &str, limit: usize, remedy: &str) -> InputError {
    match limit {
        MAX_INPUT_BYTES => too_large(),
        _ => InputError::new(format!(
            "{what} unpacks to more than the limit of {MAX_PACKING_RATIO} times its size; \
             if that is intended, {remedy}"
        )),
    }
}

pub(super) fn too_large() -> InputError {
    InputError::new(format!("the input is larger than the limit of {} MiB", MAX_INPUT_BYTES >> 20))
}

fn unreadable(error: io::Error) -> InputError {
    InputError::new(format!("cannot be read: {error}"))
}

/// Reads the file into `bytes`, and says whether it was within the limit.
pub(super) fn read_file(path: &Path, bytes: &mut Vec<u8>, stop: &Stop) -> Result<Size, InputError> {
    let file = File::open(path).map_err(unreadable)?;
    let size = file.metadata().map_or(0, |metadata| metadata.len());
    if size > MAX_INPUT_BYTES as u64 {
        return Ok(Size::OverLimit);
    }
    bytes.reserve_exact(size as usize);
    copy(file, bytes, MAX_INPUT_BYTES, stop)
}

/// Copies `from` in pieces, and says whether it ended within `limit` bytes.
pub(super) fn copy(
    mut from: impl Read,
    to: &mut impl Write,
    limit: usize,
    stop: &Stop,
) -> Result<Size, InputError> {
    let mut piece = vec![0; PIECE_BYTES];
    let mut total = 0;
    loop {
        InputError::poll(stop)?;
        match from.read(&mut piece) {
            Ok(0) => return Ok(Size::WithinLimit),
            Ok(count) if total + count > limit => return Ok(Size::OverLimit),
            Ok(count) => {
                total += count;
                to.write_all(&piece[..count]).map_err(unreadable)?;
            }
            Err(error) if error.kind() == io::ErrorKind::Interrupted => {}
            Err(error) => return Err(unreadable(error)),
        }
    }
}

/// The members of a gzip file, one after another. Tape tools pad the last with zeros.
struct GzipMembers<'a>(GzDecoder<&'a [u8]>);

impl Read for GzipMembers<'_> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        loop {
            let count = self.0.read(buffer)?;
            let rest = *self.0.get_ref();
            if count > 0 || rest.iter().all(|&byte| byte == 0) {
                return Ok(count);
            }
            // This member has ended, and what follows is more than padding.
            self.0 = GzDecoder::new(rest);
        }
    }
}

/// Unpacks `bytes` if they are gzip data.
pub(super) fn gunzip(bytes: Vec<u8>, stop: &Stop) -> Result<Vec<u8>, InputError> {
    if !bytes.starts_with(&GZIP_MAGIC) {
        return Ok(bytes);
    }
    let explain = |error: InputError| match error.is_stopped() {
        true => error,
        false => InputError::new(format!("the gzip data is damaged or cut short, and {}", error.cause())),
    };
    let packed = || GzipMembers(GzDecoder::new(&bytes[..]));
    let mut plain = Vec::new();
    if copy(packed(), &mut plain, FREE_UNPACKED_BYTES, stop).map_err(explain)? == Size::WithinLimit {
        return Ok(plain);
    }
    // Measure before keeping any more, so that a bomb costs no memory.
    let limit = unpacking_limit(bytes.len());
    if copy(packed(), &mut io::sink(), limit, stop).map_err(explain)? == Size::OverLimit {
        return Err(unpacks_too_far("the gzip data", limit, "unpack it first"));
    }
    plain.clear();
    copy(packed(), &mut plain, limit, stop).map_err(explain)?;
    Ok(plain)
}
