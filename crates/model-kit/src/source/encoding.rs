//! From bytes to text: recognises the encoding, and turns every line end into `\n`.
//!
//! Line numbers are therefore those that an editor shows. UTF-8 with Unix line ends is scanned but never copied.

use std::str::Utf8Chunk;

use crate::InputError;

/// The text in `bytes`, without a byte-order mark and with `\n` for every line end.
pub(super) fn to_text(bytes: Vec<u8>) -> Result<String, InputError> {
    let refuse = |what: &str| Err(InputError::new(format!("this is {what}")));
    let mut text = match bytes[..] {
        [b'P', b'K', 3, 4, ..] => {
            return refuse("a workbook or a zip archive, not text; save the sheet as CSV");
        }
        [0xd0, 0xcf, 0x11, 0xe0, ..] => {
            return refuse(
                "an .xls workbook, or one with a password; save the sheet as CSV, or as .xlsx without one",
            );
        }
        [0xfd, b'7', b'z', b'X', b'Z', ..]
        | [0x28, 0xb5, 0x2f, 0xfd, ..]
        | [b'B', b'Z', b'h', _, b'1', b'A', ..] => {
            return refuse("packed with xz, zstd or bzip2; unpack it first, or use gzip");
        }
        // UTF-32 shows by its byte-order mark, or by two first characters below 256. It is tested before UTF-16,
        // whose little-endian mark is the start of its own.
        [0xff, 0xfe, 0, 0, ..] | [1..=255, 0, 0, 0, 1..=255, 0, 0, 0, ..] => {
            from_utf32(&bytes, u32::from_le_bytes)?
        }
        [0, 0, 0xfe, 0xff, ..] | [0, 0, 0, 1..=255, 0, 0, 0, 1..=255, ..] => {
            from_utf32(&bytes, u32::from_be_bytes)?
        }
        [0xff, 0xfe, ..] => from_utf16(&bytes, encoding_rs::UTF_16LE)?,
        [0xfe, 0xff, ..] => from_utf16(&bytes, encoding_rs::UTF_16BE)?,
        _ => match unmarked_utf16(&bytes) {
            Some(encoding) => from_utf16(&bytes, encoding)?,
            None => String::from_utf8(bytes).unwrap_or_else(|error| {
                let bytes = error.as_bytes();
                match declared_encoding(bytes) {
                    Some(encoding) => encoding.decode_without_bom_handling(bytes).0.into_owned(),
                    None => from_legacy(bytes),
                }
            }),
        },
    };
    // DOS ends a file with Ctrl-Z, and some tools pad it with zeros.
    text.truncate(text.trim_end_matches(['\0', '\x1a']).len());
    text.drain(..text.len() - text.trim_start_matches('\u{feff}').len());
    let text = with_unix_line_ends(text);
    match text.find('\0') {
        Some(at) => {
            let line = text[..at].matches('\n').count() + 1;
            Err(InputError::at(line, "a zero byte: this is binary data, not text"))
        }
        None => Ok(text),
    }
}

/// The code page that an XML declaration names.
fn declared_encoding(bytes: &[u8]) -> Option<&'static encoding_rs::Encoding> {
    let declaration = bytes.strip_prefix(b"<?xml")?.split(|&byte| byte == b'>').next()?;
    let (_, value) = str::from_utf8(declaration).ok()?.split_once("encoding")?;
    let label = value.split(['"', '\'']).nth(1)?;
    // These bytes are known to be neither UTF-8 nor UTF-16, whatever they declare.
    let encoding = encoding_rs::Encoding::for_label_no_replacement(label.as_bytes())?;
    (encoding.output_encoding() != encoding_rs::UTF_8).then_some(encoding)
}

/// Digits and separators are ASCII, so in UTF-16 many of the high bytes are zero, and hardly any low byte.
fn unmarked_utf16(bytes: &[u8]) -> Option<&'static encoding_rs::Encoding> {
    const SAMPLED_BYTES: usize = 1024;
    let sample = &bytes[..bytes.len().min(SAMPLED_BYTES)];
    let zeros = |offset| sample.iter().skip(offset).step_by(2).filter(|&&byte| byte == 0).count();
    // Over a quarter of the bytes on one side are zero, and over eight times as many as on the other.
    let are_high = |these: usize, those: usize| these * 8 > sample.len() && these > 8 * those;
    match (zeros(0), zeros(1)) {
        (even, odd) if are_high(odd, even) => Some(encoding_rs::UTF_16LE),
        (even, odd) if are_high(even, odd) => Some(encoding_rs::UTF_16BE),
        _ => None,
    }
}

fn from_utf16(bytes: &[u8], encoding: &'static encoding_rs::Encoding) -> Result<String, InputError> {
    let text = encoding.decode_without_bom_handling_and_without_replacement(bytes);
    text.map(Into::into).ok_or_else(|| InputError::new("the UTF-16 text is damaged or cut short"))
}

fn from_utf32(bytes: &[u8], unit: fn([u8; 4]) -> u32) -> Result<String, InputError> {
    let (units, rest) = bytes.as_chunks();
    let text: Option<String> = units.iter().map(|&bytes| char::from_u32(unit(bytes))).collect();
    text.filter(|_| rest.is_empty()).ok_or_else(|| InputError::new("the UTF-32 text is damaged or cut short"))
}

/// Decides line by line, because a file that two programs wrote to can hold both encodings. In a line that is
/// mostly UTF-8, only the stray bytes are taken for Windows-1252.
fn from_legacy(bytes: &[u8]) -> String {
    tracing::warn!(
        "the text is not UTF-8, so it is read as Windows-1252; if names look wrong, save it as UTF-8"
    );
    let bytes = bytes.strip_prefix(b"\xef\xbb\xbf").unwrap_or(bytes);
    let mut text = String::with_capacity(bytes.len());
    for line in bytes.split_inclusive(|&byte| byte == b'\n') {
        let legacy = |bytes| encoding_rs::WINDOWS_1252.decode_without_bom_handling(bytes).0;
        // Each sound character beyond ASCII is a vote for UTF-8, and each invalid byte a vote against.
        let sound = |chunk: &Utf8Chunk| chunk.valid().chars().filter(|c| !c.is_ascii()).count() as isize;
        let votes: isize =
            line.utf8_chunks().map(|chunk| sound(&chunk) - chunk.invalid().len() as isize).sum();
        if votes >= 0 {
            for chunk in line.utf8_chunks() {
                text.push_str(chunk.valid());
                text.push_str(&legacy(chunk.invalid()));
            }
        } else {
            text.push_str(&legacy(line));
        }
    }
    text
}

/// `text` with `\n` in place of CR LF, a lone CR, and Unicode's own line ends.
fn with_unix_line_ends(mut text: String) -> String {
    if text.contains('\r') {
        let mut unix = String::with_capacity(text.len());
        for line in text.split_inclusive('\n') {
            // A file that was converted twice ends its lines with CR CR LF.
            let body = line.strip_suffix('\n').map(|body| body.trim_end_matches('\r'));
            for (position, piece) in body.unwrap_or(line).split('\r').enumerate() {
                // A CR within the line is a line end of its own.
                if position > 0 {
                    unix.push('\n');
                }
                unix.push_str(piece);
            }
            if body.is_some() {
                unix.push('\n');
            }
        }
        text = unix;
    }
    const UNICODE_ENDS: [&str; 3] = ["\u{85}", "\u{2028}", "\u{2029}"];
    if !text.is_ascii() {
        for end in UNICODE_ENDS {
            if text.contains(end) {
                text = text.replace(end, "\n");
            }
        }
    }
    text
}
