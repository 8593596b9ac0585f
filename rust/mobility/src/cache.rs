//! Keeps the traces that SUMO has made, and the parts that were cut from large files.

use std::fs::{self, File};
use std::io::{self, Read};
use std::path::PathBuf;

use vndn_inputs::files::{Digest, write_atomically};
use vndn_inputs::trace::{Part, Trace};
use vndn_inputs::{Error, Result};

/// Where traces are kept: `VNDN_CACHE`, or else `vndn` in the user's cache folder.
pub fn cache_folder() -> PathBuf {
    let set = |name| std::env::var_os(name).filter(|it| !it.is_empty()).map(PathBuf::from);
    let user_cache = || set("XDG_CACHE_HOME").or_else(|| Some(set("HOME")?.join(".cache")));
    set("VNDN_CACHE")
        .unwrap_or_else(|| user_cache().unwrap_or_else(std::env::temp_dir).join("vndn"))
}

pub fn cached(inputs: Digest, part: &Part, make: impl FnOnce() -> Result<Trace>) -> Result<Trace> {
    let key = inputs.with(format!("{part:?}")).with(env!("VNDN_MOBILITY_FINGERPRINT"));
    let path = cache_folder().join(format!("{}.trace", key.hex()));
    // The gzip checksum turns a damaged entry into a missing one.
    let mut bytes = Vec::new();
    let unzip = |file| flate2::read::GzDecoder::new(file).read_to_end(&mut bytes);
    if File::open(&path).and_then(unzip).is_ok()
        && let Ok(trace) = postcard::from_bytes(&bytes)
    {
        return Ok(trace);
    }
    let mut trace = make()?;
    let stored = fs::create_dir_all(cache_folder()).map_err(|e| Error::writing(&path, e));
    let stored = stored.and_then(|()| {
        write_atomically(&path, |file| {
            let zip = flate2::write::GzEncoder::new(file, flate2::Compression::fast());
            let zip = postcard::to_io(&trace, io::BufWriter::new(zip)).map_err(io::Error::other)?;
            zip.into_inner()?.finish().map(drop)
        })
    });
    if let Err(error) = stored {
        trace
            .warnings
            .push(format!("the trace is not cached: {error}; set VNDN_CACHE to another folder"));
    }
    Ok(trace)
}
