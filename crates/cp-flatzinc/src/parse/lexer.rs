//! Cuts FlatZinc text into tokens, one at a time and without allocating.

use std::fmt;

use cp_core::Stop;
use model_kit::{InputError, quoted};

/// About a millisecond of reading.
const TOKENS_BETWEEN_POLLS: u32 = 1 << 14;

#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Token<'a> {
    Name(&'a str),
    Integer(i64),
    Float(f64),
    Text,
    /// One of `( ) [ ] { } , ; : =`.
    Mark(u8),
    DoubleColon,
    Dots,
    End,
}

impl fmt::Display for Token<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Name(name) => f.write_str(&quoted(name)),
            Self::Integer(value) => write!(f, "{value}"),
            Self::Float(value) => write!(f, "{value:?}"),
            Self::Text => f.write_str("a string"),
            Self::Mark(mark) => write!(f, "\"{}\"", char::from(*mark)),
            Self::DoubleColon => f.write_str("\"::\""),
            Self::Dots => f.write_str("\"..\""),
            Self::End => f.write_str("the end of the file"),
        }
    }
}

/// Reads one token ahead of the parser.
pub(super) struct Lexer<'a> {
    text: &'a str,
    /// The byte just after `token`.
    position: usize,
    /// The line of `position`, which is that of `token`.
    line: usize,
    /// The line of the token before, which is where something is missing when the file ends.
    previous_line: usize,
    token: Token<'a>,
    stop: &'a Stop,
    until_poll: u32,
}

impl<'a> Lexer<'a> {
    pub(super) fn new(text: &'a str, stop: &'a Stop) -> Result<Self, InputError> {
        let until_poll = TOKENS_BETWEEN_POLLS;
        let mut lexer =
            Self { text, position: 0, line: 1, previous_line: 1, token: Token::End, stop, until_poll };
        lexer.advance()?;
        Ok(lexer)
    }

    #[inline]
    pub(super) fn peek(&self) -> Token<'a> {
        self.token
    }

    /// The line of the next token.
    pub(super) fn line(&self) -> usize {
        if self.token == Token::End { self.previous_line } else { self.line }
    }

    /// The line of the token that has just been taken.
    pub(super) fn previous_line(&self) -> usize {
        self.previous_line
    }

    /// An error in what has just been taken.
    #[cold]
    pub(super) fn error(&self, cause: impl fmt::Display) -> InputError {
        InputError::at(self.previous_line, cause)
    }

    /// An error for a next token that is not `wanted`.
    #[cold]
    pub(super) fn unexpected(&self, wanted: impl fmt::Display) -> InputError {
        InputError::at(self.line(), format_args!("expected {wanted}, but found {}", self.token))
    }

    /// Takes the next token if it is `token`.
    #[inline]
    pub(super) fn eat(&mut self, token: Token<'_>) -> Result<bool, InputError> {
        let found = self.token == token;
        if found {
            self.advance()?;
        }
        Ok(found)
    }

    #[inline]
    pub(super) fn expect(&mut self, token: Token<'_>) -> Result<(), InputError> {
        if self.eat(token)? { Ok(()) } else { Err(self.unexpected(token)) }
    }

    pub(super) fn name(&mut self) -> Result<&'a str, InputError> {
        let Token::Name(name) = self.token else { return Err(self.unexpected("a name")) };
        self.advance()?;
        Ok(name)
    }

    pub(super) fn integer(&mut self) -> Result<i64, InputError> {
        let Token::Integer(value) = self.token else { return Err(self.unexpected("an integer")) };
        self.advance()?;
        Ok(value)
    }

    /// Takes the next token, and reads the one after it.
    pub(super) fn advance(&mut self) -> Result<(), InputError> {
        self.until_poll -= 1;
        if self.until_poll == 0 {
            self.until_poll = TOKENS_BETWEEN_POLLS;
            InputError::poll(self.stop)?;
        }
        self.previous_line = self.line;
        self.skip_blanks();
        let start = self.position;
        let (token, length) = match (self.byte(start), self.byte(start + 1)) {
            _ if start == self.text.len() => (Token::End, 0),
            (b':', b':') => (Token::DoubleColon, 2),
            (b'.', b'.') => (Token::Dots, 2),
            (mark @ (b'(' | b')' | b'[' | b']' | b'{' | b'}' | b',' | b';' | b':' | b'='), _) => {
                (Token::Mark(mark), 1)
            }
            (b'0'..=b'9', _) | (b'-' | b'+', b'0'..=b'9') => self.number()?,
            (b'"', _) => (Token::Text, self.quotation(b'"')?),
            (b'\'', _) => {
                let length = self.quotation(b'\'')?;
                (Token::Name(&self.text[start..start + length]), length)
            }
            (b'a'..=b'z' | b'A'..=b'Z' | b'_', _) => self.word(start),
            (b'-', _) if self.text[start..].starts_with("-infinity") => self.word(start + 1),
            _ => self.rare()?,
        };
        self.token = token;
        self.position = start + length;
        Ok(())
    }

    /// Skips from the `=` of a predicate to the `;` that ends its body.
    ///
    /// MiniZinc's optimiser can call a predicate after the model is flattened, and then declares it with its body.
    /// That is MiniZinc and not FlatZinc, so it is read by the character.
    pub(super) fn skip_body(&mut self) -> Result<(), InputError> {
        let first_line = self.line;
        let mut depth = 0_usize;
        loop {
            self.skip_blanks();
            let Some(character) = self.text[self.position..].chars().next() else {
                return Err(InputError::at(first_line, "the body of this predicate never ends"));
            };
            let mut length = character.len_utf8();
            match character {
                ';' if depth == 0 => return self.advance(),
                '(' | '[' | '{' => depth += 1,
                ')' | ']' | '}' => depth = depth.saturating_sub(1),
                '"' => length = self.quotation(b'"')?,
                '\'' => length = self.quotation(b'\'')?,
                _ => {}
            }
            self.position += length;
        }
    }

    /// The byte at `position`, or 0 past the end.
    #[inline]
    fn byte(&self, position: usize) -> u8 {
        self.text.as_bytes().get(position).copied().unwrap_or(0)
    }

    /// The first position from `from` on whose byte is not `wanted`.
    #[inline]
    fn scan(&self, from: usize, wanted: impl Fn(u8) -> bool) -> usize {
        let rest = &self.text.as_bytes()[from..];
        from + rest.iter().position(|&byte| !wanted(byte)).unwrap_or(rest.len())
    }

    /// Skips white space and comments, and counts the lines that they end.
    #[inline]
    fn skip_blanks(&mut self) {
        loop {
            match self.byte(self.position) {
                b' ' | b'\t' | b'\r' | 0x0c => self.position += 1,
                b'\n' => {
                    self.position += 1;
                    self.line += 1;
                }
                b'%' => self.position = self.scan(self.position, |byte| byte != b'\n'),
                // A block comment, or white space beyond ASCII. If it is neither, the length is 0.
                b'/' | 0x80.. => {
                    let rest = &self.text[self.position..];
                    let length = match rest.strip_prefix("/*").and_then(|comment| comment.find("*/")) {
                        Some(inside) => inside + "/**/".len(),
                        None => rest.len() - rest.trim_start().len(),
                    };
                    if length == 0 {
                        return;
                    }
                    self.line += rest[..length].matches('\n').count();
                    self.position += length;
                }
                _ => return,
            }
        }
    }

    /// The name that starts at the current position and goes on at `from`.
    #[inline]
    fn word(&self, from: usize) -> (Token<'a>, usize) {
        let mut end = self.scan(from, |byte| byte.is_ascii_alphanumeric() || byte == b'_');
        // Only a name that goes on beyond ASCII is decoded into characters.
        if self.byte(end) >= 0x80 {
            let rest = &self.text[end..];
            end += rest.find(|c: char| !c.is_alphanumeric() && c != '_').unwrap_or(rest.len());
        }
        (Token::Name(&self.text[self.position..end]), end - self.position)
    }

    /// A name that starts with a letter beyond ASCII, or else the error for what stands here.
    #[cold]
    fn rare(&self) -> Result<(Token<'a>, usize), InputError> {
        let rest = &self.text[self.position..];
        if rest.starts_with(char::is_alphabetic) {
            return Ok(self.word(self.position));
        }
        let cause = match rest.chars().next() {
            _ if rest.starts_with("/*") => "this comment is never closed".to_owned(),
            first => format!("unexpected character {}", quoted(&String::from_iter(first))),
        };
        Err(InputError::at(self.line, cause))
    }

    /// The length of a string or a quoted name, with both its quotes.
    fn quotation(&self, quote: u8) -> Result<usize, InputError> {
        let mut end = self.position + 1;
        loop {
            end = self.scan(end, |byte| byte != quote && byte != b'\\' && byte != b'\n');
            match (self.byte(end), self.byte(end + 1)) {
                (b'\\', escaped) if escaped != b'\n' && escaped != 0 => end += 2,
                (byte, _) if byte == quote => return Ok(end + 1 - self.position),
                _ => return Err(InputError::at(self.line, "this quotation is never closed")),
            }
        }
    }

    /// The integer or the float at the current position, and its length.
    fn number(&self) -> Result<(Token<'a>, usize), InputError> {
        let start = self.position;
        let first = start + usize::from(!self.byte(start).is_ascii_digit());
        let (radix, digits) = match (self.byte(first), self.byte(first + 1)) {
            (b'0', b'x') => (16, first + 2),
            (b'0', b'o') => (8, first + 2),
            _ => (10, first),
        };
        let mut end = self.scan(digits, |byte| char::from(byte).is_digit(radix));
        let integer_end = end;
        if radix == 10 {
            // A dot belongs to the number only before a digit, so that `1..5` is a range.
            if self.byte(end) == b'.' && self.byte(end + 1).is_ascii_digit() {
                end = self.scan(end + 1, |byte| byte.is_ascii_digit());
            }
            let exponent = end + 1 + usize::from(matches!(self.byte(end + 1), b'-' | b'+'));
            if matches!(self.byte(end), b'e' | b'E') && self.byte(exponent).is_ascii_digit() {
                end = self.scan(exponent, |byte| byte.is_ascii_digit());
            }
        }
        let token = if end > integer_end {
            self.text[start..end].parse().ok().map(Token::Float)
        } else {
            let sign = if self.byte(start) == b'-' { -1 } else { 1 };
            // The sign is applied in 128 bits, since the magnitude of `i64::MIN` does not fit an `i64`.
            let magnitude = u64::from_str_radix(&self.text[digits..end], radix).ok();
            magnitude.and_then(|size| i64::try_from(sign * i128::from(size)).ok()).map(Token::Integer)
        };
        let cause = || format!("{} is not a number that fits 64 bits", quoted(&self.text[start..end]));
        token.map(|token| (token, end - start)).ok_or_else(|| InputError::at(self.line, cause()))
    }
}
