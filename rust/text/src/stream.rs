//! Streams a text file, and counts its lines.

use std::borrow::Cow;
use std::io::{self, BufRead, Read};
use std::path::{Path, PathBuf};

use encoding_rs_io::DecodeReaderBytesBuilder;

use super::foreign::why_not_text;
use super::packed::{HEAD_BYTES, Unpacked, buffered, open_file, unpack};
use crate::{Error, Result};

/// The longest line, row or XML tag. Past it, a file is taken for the wrong kind.
pub const MAX_LINE_BYTES: usize = 1 << 20;
/// The largest scenario or study.
const MAX_SMALL_BYTES: usize = 1 << 20;
const MOST_FIRST_LINES: usize = 500;
pub(super) const NOT_UTF8: &str = "this is not UTF-8; save the file as UTF-8, or convert it as in \
                                   `iconv -f WINDOWS-1252 -t UTF-8 FILE`";

/// A file that is unpacked, and converted to UTF-8 if it has a byte-order mark.
pub struct Text {
    path: PathBuf,
    bytes: Unpacked,
    /// The number of the line that has been reached.
    pub(super) line: usize,
    /// The bytes that have been read of the current line or XML tag.
    pub(super) item_bytes: usize,
    most_item_bytes: usize,
    /// The last line that was read has no line ending.
    pub(super) is_unfinished: bool,
}

impl Text {
    pub fn open(path: &Path) -> Result<Self> {
        Self::new(path, open_file(path)?)
    }

    pub fn new(path: &Path, source: impl Read + 'static) -> Result<Self> {
        let mut decoder = DecodeReaderBytesBuilder::new();
        decoder.utf8_passthru(true).strip_bom(true);
        let bytes = buffered(path, decoder.build(unpack(path, source)?))?;
        if let Some(problem) = why_not_text(bytes.buffer()) {
            return Err(Error::in_file(path, problem));
        }
        Ok(Self {
            path: path.to_owned(),
            bytes,
            line: 0,
            item_bytes: 0,
            most_item_bytes: MAX_LINE_BYTES,
            is_unfinished: false,
        })
    }

    /// For a table in which one row holds a whole trip.
    pub fn allow_long_lines(&mut self) {
        self.most_item_bytes = 64 * MAX_LINE_BYTES;
    }

    pub fn path(&self) -> &Path {
        &self.path
    }

    /// The start of the file, as long as nothing has been read.
    pub fn head(&self) -> &[u8] {
        self.bytes.buffer()
    }

    pub fn is_xml(&self) -> bool {
        self.head().trim_ascii_start().starts_with(b"<")
    }

    /// Whether there is nothing but white space.
    pub fn is_empty(&self) -> bool {
        self.head().len() < HEAD_BYTES && decode(self.head()).chars().all(is_blank)
    }

    /// The whole lines of the head, with their endings.
    pub fn first_lines(&self) -> Result<Vec<String>> {
        let ending = if self.head().contains(&b'\n') { '\n' } else { '\r' };
        // The head may end within a character, which is no fault.
        if let Err(error) = str::from_utf8(self.head())
            && error.error_len().is_some()
        {
            let line = decode(&self.head()[..error.valid_up_to()]).split(ending).count();
            return Err(Error::at_line(&self.path, line, NOT_UTF8));
        }
        let head = decode(self.head());
        let mut lines: Vec<_> =
            head.split_inclusive(ending).take(MOST_FIRST_LINES).map(String::from).collect();
        if head.len() >= HEAD_BYTES && lines.len() > 2 || lines.len() > MOST_FIRST_LINES / 10 {
            lines.pop_if(|last| !last.ends_with(ending));
        }
        Ok(lines)
    }

    /// Reads up to and with the next line ending of any kind, and says whether there was a line.
    #[inline]
    pub fn next_line(&mut self, line: &mut String) -> Result<bool> {
        let mut bytes = std::mem::take(line).into_bytes();
        bytes.clear();
        let read = self.read_to_line_ending(&mut bytes);
        self.line += usize::from(!bytes.is_empty() || read.is_err());
        read.map_err(|error| self.error(format!("it is damaged or cut off: {error}")))?;
        // DOS ends a file with Ctrl-Z.
        bytes.pop_if(|last| *last == 0x1a);
        if let Some(last) = bytes.last() {
            self.is_unfinished = !matches!(last, b'\n' | b'\r');
        }
        *line = String::from_utf8(bytes).map_err(|_| self.error(NOT_UTF8))?;
        Ok(!line.is_empty())
    }

    #[inline]
    fn read_to_line_ending(&mut self, line: &mut Vec<u8>) -> io::Result<()> {
        loop {
            self.item_bytes = line.len();
            let buffer = self.fill_buf()?;
            let end = memchr::memchr2(b'\n', b'\r', buffer);
            let count = end.map_or(buffer.len(), |end| end + 1);
            line.extend_from_slice(&buffer[..count]);
            self.bytes.consume(count);
            if line.last() == Some(&b'\r') && self.bytes.fill_buf()?.starts_with(b"\n") {
                self.bytes.consume(1);
            }
            if end.is_some() || count == 0 {
                return Ok(());
            }
        }
    }

    /// Gives `read` each line and its number, and gives its errors the file's name and line.
    pub fn each_line(self, mut read: impl FnMut(&str, u64) -> Result<(), String>) -> Result<()> {
        self.lines_while(|line, number| read(line, number).map(|()| true))
    }

    /// The same, until `read` answers `false`.
    pub fn lines_while(
        mut self,
        mut read: impl FnMut(&str, u64) -> Result<bool, String>,
    ) -> Result<()> {
        let mut line = String::new();
        while self.next_line(&mut line)?
            && read(line.trim_matches(is_blank), self.line as u64).map_err(|it| self.error(it))?
        {
        }
        Ok(())
    }

    /// An error at the line that has been reached.
    pub fn error(&self, problem: impl std::fmt::Display) -> Error {
        Error::at_line(&self.path, self.line, problem)
    }
}

/// Files that were joined have Ctrl-Z or byte-order marks in the middle.
fn is_blank(character: char) -> bool {
    character.is_whitespace() || matches!(character, '\x1a' | '\u{feff}')
}

/// Nothing is lost of the bytes that a reader hands on, since it has refused what is not UTF-8.
pub fn decode(bytes: &[u8]) -> Cow<'_, str> {
    String::from_utf8_lossy(bytes)
}

impl Read for Text {
    fn read(&mut self, into: &mut [u8]) -> io::Result<usize> {
        let count = self.fill_buf()?.read(into)?;
        self.consume(count);
        Ok(count)
    }
}

impl BufRead for Text {
    #[inline]
    fn fill_buf(&mut self) -> io::Result<&[u8]> {
        if self.item_bytes > self.most_item_bytes {
            let limit = self.most_item_bytes >> 20;
            let problem = format!("a line or tag is longer than the limit of {limit} MiB");
            return Err(io::Error::other(problem));
        }
        self.bytes.fill_buf()
    }

    fn consume(&mut self, count: usize) {
        self.line += self.bytes.buffer().iter().take(count).filter(|&&byte| byte == b'\n').count();
        self.item_bytes += count;
        self.bytes.consume(count);
    }
}

/// A whole scenario or study, with `\n` as its line ending.
pub fn read_small(path: &Path) -> Result<String> {
    let (mut text, mut line, mut whole) = (Text::open(path)?, String::new(), String::new());
    while text.next_line(&mut line)? {
        whole += &line.replace('\r', "\n");
        if whole.len() > MAX_SMALL_BYTES {
            return Err(Error::in_file(path, "a scenario or study may have 1 MiB at most"));
        }
    }
    Ok(whole)
}
