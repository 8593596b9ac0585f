//! Files that are packed with gzip or Zstandard.

use std::fs::File;
use std::io::{self, BufRead, BufReader, Cursor, Read};
use std::path::Path;

use flate2::bufread::MultiGzDecoder;
use ruzstd::decoding::{FrameDecoder, StreamingDecoder};

use crate::{Error, Result};

pub(super) const HEAD_BYTES: usize = 1 << 16;

pub type Unpacked = BufReader<Box<dyn Read>>;

pub fn open_file(path: &Path) -> Result<File> {
    if path.is_dir() {
        return Err(Error::in_file(path, "this is a folder; give one file"));
    }
    File::open(path).map_err(|error| Error::in_file(path, format!("cannot open it: {error}")))
}

pub fn unpack(path: &Path, source: impl Read + 'static) -> Result<Unpacked> {
    let bytes = buffered(path, source)?;
    if infer::archive::is_gz(bytes.buffer()) {
        buffered(path, MultiGzDecoder::new(bytes))
    } else if infer::archive::is_zst(bytes.buffer()) {
        buffered(path, Frames(Some(StreamingDecoder::new(bytes).map_err(|it| damaged(path, it))?)))
    } else {
        Ok(bytes)
    }
}

/// The buffer starts with the file's first [`HEAD_BYTES`], even if a pipe gives them in pieces.
pub(super) fn buffered(path: &Path, mut source: impl Read + 'static) -> Result<Unpacked> {
    let mut head = Vec::with_capacity(HEAD_BYTES);
    (&mut source).take(HEAD_BYTES as u64).read_to_end(&mut head).map_err(|it| damaged(path, it))?;
    let mut bytes = Unpacked::with_capacity(HEAD_BYTES, Box::new(Cursor::new(head).chain(source)));
    bytes.fill_buf().map_err(|error| damaged(path, error))?;
    Ok(bytes)
}

fn damaged(path: &Path, cause: impl std::fmt::Display) -> Error {
    Error::in_file(path, format!("it is unreadable or cut off: {cause}"))
}

/// Reads all frames of a Zstandard file. The decoder alone would stop after the first.
struct Frames(Option<StreamingDecoder<Unpacked, FrameDecoder>>);

impl Read for Frames {
    fn read(&mut self, into: &mut [u8]) -> io::Result<usize> {
        while let Some(mut frame) = self.0.take() {
            let count = frame.read(into)?;
            if count > 0 || into.is_empty() {
                self.0 = Some(frame);
                return Ok(count);
            }
            let mut rest = frame.into_inner();
            if !rest.fill_buf()?.is_empty() {
                self.0 = Some(StreamingDecoder::new(rest).map_err(io::Error::other)?);
            }
        }
        Ok(0)
    }
}
