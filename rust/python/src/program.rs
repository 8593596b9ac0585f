//! The `vndn` program, inside Python.

use std::ffi::OsString;
use std::path::PathBuf;
use std::sync::Arc;

use pyo3::prelude::*;
use rustix::process::{Signal, set_parent_process_death_signal};
use vndn_host::process::{HOST_FLAG, serve};
use vndn_world::Registry;

use crate::host::Embedded;

/// Returns the exit code. It keeps the GIL: the program's other threads leave Python to workers.
#[pyfunction]
pub fn main(arguments: Vec<OsString>, is_child: bool) -> PyResult<u8> {
    if is_child {
        // A policy that hangs would never notice that nobody waits for it.
        _ = set_parent_process_death_signal(Some(Signal::KILL));
    }
    if arguments.get(1).is_some_and(|first| first == HOST_FLAG) {
        return Ok(serve(&Embedded, Registry::CHILD_HOST.fingerprint).map(|()| 0)?);
    }
    Ok(vndn::main_with(&Registry::built_in().with_python(Arc::new(Embedded)), arguments))
}

#[pyfunction]
pub fn cache_folder() -> PathBuf {
    vndn_mobility::cache_folder()
}
