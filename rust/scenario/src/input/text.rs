use std::fs::File;
use std::io::{self, BufRead, BufReader, Read};
use std::path::{Path, PathBuf};

use encoding_rs::{UTF_16BE, UTF_16LE, WINDOWS_1252};
use encoding_rs_io::DecodeReaderBytesBuilder;
use flate2::bufread::MultiGzDecoder;

use crate::{Error, Result};

/// The longest line, row or XML tag. Past it, a file is taken for the wrong kind.
pub const MAX_LINE_BYTES: usize = 1 << 20;
/// The largest scenario or study.
const MAX_SMALL_BYTES: u64 = 1 << 20;
const BUFFER_BYTES: usize = 1 << 16;

/// A streamed text file: unzipped, without its byte-order mark, and UTF-8 if it was UTF-16.
/// Legacy code pages pass through, since they agree on digits and markup and keep names distinct.
pub struct Text {
    path: PathBuf,
    bytes: Box<dyn BufRead>,
    line: u64,
    /// Bytes consumed since the last call of `end_item`.
    item_bytes: usize,
    last_byte: u8,
}

impl Text {
    pub fn open(path: &Path) -> Result<Self> {
        let file = File::open(path)
            .map_err(|error| Error::in_file(path, format!("cannot open it: {error}")))?;
        Self::new(path, file)
    }

    pub fn new(path: &Path, source: impl Read + 'static) -> Result<Self> {
        let unreadable = |error| Error::in_file(path, format!("cannot read it: {error}"));
        let mut bytes = buffered(source);
        if bytes.fill_buf().map_err(unreadable)?.starts_with(&[0x1f, 0x8b]) {
            bytes = buffered(MultiGzDecoder::new(bytes));
        }
        let utf16 = match bytes.fill_buf().map_err(unreadable)? {
            [0xff, 0xfe, ..] | [1..=0x7f, 0, 1..=0x7f, 0, ..] => Some(UTF_16LE),
            [0xfe, 0xff, ..] | [0, 1..=0x7f, 0, 1..=0x7f, ..] => Some(UTF_16BE),
            _ => None,
        };
        if utf16.is_some() {
            bytes = buffered(DecodeReaderBytesBuilder::new().encoding(utf16).build(bytes));
        }
        while bytes.fill_buf().map_err(unreadable)?.starts_with("\u{feff}".as_bytes()) {
            bytes.consume(3);
        }
        let head = bytes.fill_buf().map_err(unreadable)?;
        if head.starts_with(b"PK\x03\x04") {
            return Err(Error::in_file(path, "this is a zip or a workbook; save it as plain text"));
        }
        if head.iter().take(4096).any(|&byte| byte == 0) {
            return Err(Error::in_file(path, "this is a binary file, where text was expected"));
        }
        Ok(Self { path: path.to_owned(), bytes, line: 1, item_bytes: 0, last_byte: b'\n' })
    }

    pub fn path(&self) -> &Path {
        &self.path
    }

    /// The start of what is still unread.
    pub fn peek(&mut self) -> &[u8] {
        self.bytes.fill_buf().unwrap_or_default()
    }

    /// An error at the line that has been reached.
    pub fn error(&self, problem: impl std::fmt::Display) -> Error {
        Error::at_line(&self.path, self.line, problem)
    }

    /// Whether what has been read ends with a whole line.
    pub fn is_at_line_start(&self) -> bool {
        matches!(self.last_byte, b'\n' | b'\r' | 0x1a)
    }

    /// A line, row or tag has ended, so [`MAX_LINE_BYTES`] counts from here.
    pub fn end_item(&mut self) {
        self.item_bytes = 0;
    }
}

fn buffered(source: impl Read + 'static) -> Box<dyn BufRead> {
    Box::new(BufReader::with_capacity(BUFFER_BYTES, source))
}

impl Read for Text {
    fn read(&mut self, into: &mut [u8]) -> io::Result<usize> {
        let count = self.fill_buf()?.read(into)?;
        self.consume(count);
        Ok(count)
    }
}

impl BufRead for Text {
    fn fill_buf(&mut self) -> io::Result<&[u8]> {
        if self.item_bytes > MAX_LINE_BYTES {
            return Err(io::Error::other("a line or tag is longer than the limit of 1 MiB"));
        }
        self.bytes.fill_buf()
    }

    fn consume(&mut self, count: usize) {
        if let Ok(buffer) = self.bytes.fill_buf() {
            self.line += buffer.iter().take(count).filter(|&&byte| byte == b'\n').count() as u64;
            self.last_byte = *buffer.iter().take(count).next_back().unwrap_or(&self.last_byte);
        }
        self.item_bytes += count;
        self.bytes.consume(count);
    }
}

/// A whole scenario or study. What is not UTF-8 is read as Windows-1252.
pub fn read_small(path: &Path) -> Result<String> {
    let mut bytes = Vec::new();
    let read = Text::open(path)?.bytes.take(MAX_SMALL_BYTES + 1).read_to_end(&mut bytes);
    read.map_err(|error| Error::in_file(path, format!("cannot read it: {error}")))?;
    if bytes.len() as u64 > MAX_SMALL_BYTES {
        return Err(Error::in_file(path, "a scenario or study may have 1 MiB at most"));
    }
    let text = String::from_utf8(bytes)
        .unwrap_or_else(|legacy| WINDOWS_1252.decode(legacy.as_bytes()).0.into_owned());
    Ok(text.trim_end_matches('\x1a').replace("\r\n", "\n").replace('\r', "\n"))
}
