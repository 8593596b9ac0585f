//! Finds SUMO's programs, and words their failures.

use std::io;
use std::path::{Path, PathBuf};
use std::process::{Command, ExitStatus, Stdio};
use std::sync::OnceLock;

use crate::{Error, Result};

/// A SUMO program from `PATH`, or else from `SUMO_HOME`.
pub fn location(name: &str) -> Option<PathBuf> {
    let path = std::env::var_os("PATH").unwrap_or_default();
    let home = std::env::var_os("SUMO_HOME").map(|home| PathBuf::from(home).join("bin"));
    let mut files = std::env::split_paths(&path).chain(home).map(|folder| folder.join(name));
    // It will run in another folder.
    files.find(|file| file.is_file()).and_then(|file| std::path::absolute(file).ok())
}

pub fn program(name: &str) -> Command {
    let mut command = Command::new(location(name).unwrap_or(name.into()));
    command.stdin(Stdio::null());
    command
}

/// Runs one of SUMO's programs in `folder`, and returns its output.
pub fn run_tool(name: &str, arguments: &[&str], folder: &Path) -> Result<Vec<u8>> {
    let output = program(name).args(arguments).current_dir(folder).output();
    let output = output.map_err(|error| missing(name, error))?;
    if !output.status.success() {
        return Err(failure(name, output.status, &output.stderr));
    }
    Ok(output.stdout)
}

/// The first line of `sumo --version`.
pub fn version() -> Result<String> {
    static VERSION: OnceLock<Result<String>> = OnceLock::new();
    let ask = || {
        let output = run_tool("sumo", &["--version"], Path::new("/"))?;
        Ok(String::from_utf8_lossy(&output).lines().next().unwrap_or_default().to_owned())
    };
    VERSION.get_or_init(ask).clone()
}

pub fn missing(name: &str, cause: io::Error) -> Error {
    Error::Run(format!(
        "cannot start SUMO's `{name}` ({cause}); run ./build.sh or `apt install sumo`, or give \
         an FCD file as `mobility.trace`"
    ))
}

pub fn failure(name: &str, status: ExitStatus, messages: &[u8]) -> Error {
    let messages = String::from_utf8_lossy(messages);
    let first: Vec<&str> = messages.lines().filter(|line| !line.is_empty()).take(6).collect();
    Error::Run(format!("SUMO's `{name}` failed ({status}) {}", first.join(" ")))
}
