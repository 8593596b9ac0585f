//! What the build script of a vndn program calls.

use std::path::{Path, PathBuf};
use std::{env, fs, io};

use sha2::{Digest, Sha256};

/// Sets `VNDN_SOURCE_DIGEST` to a digest of the crate's `src`, manifest and lock file, so that a
/// stored result is never taken for one of changed source.
///
/// # Panics
/// If they cannot be read.
pub fn program() {
    // A member of a workspace shares the lock file of a folder above it.
    let folder = env::current_dir().expect("Cargo runs a build script in its crate");
    let lock = folder.ancestors().map(|it| it.join("Cargo.lock")).find(|it| it.exists());
    let sources = ["src".into(), "Cargo.toml".into()].into_iter().chain(lock);
    digest("VNDN_SOURCE_DIGEST", &sources.collect::<Vec<PathBuf>>());
    find_ns3_at_run_time("DEP_VNDN_RPATH");
}

/// A link argument reaches no other crate, so the folders of an ns-3 that the system does not
/// search come from a dependency in this variable, and are handed on.
#[doc(hidden)]
pub fn find_ns3_at_run_time(variable: &str) {
    if let Some(folders) = env::var(variable).ok().filter(|it| !it.is_empty()) {
        println!("cargo::rustc-link-arg=-Wl,-rpath,{folders}");
        println!("cargo::metadata=rpath={folders}");
    }
}

/// Sets `variable` to a digest of these files and folders.
///
/// # Panics
/// If one is missing. A moved folder would otherwise drop out, and stale results would be reused.
#[doc(hidden)]
pub fn digest(variable: &str, sources: &[impl AsRef<Path>]) {
    let mut digest = Sha256::new();
    for path in sources.iter().map(AsRef::as_ref) {
        println!("cargo::rerun-if-changed={}", path.display());
        add(path, &mut digest).unwrap_or_else(|error| panic!("{}: {error}", path.display()));
    }
    let hex: String = digest.finalize()[..8].iter().map(|byte| format!("{byte:02x}")).collect();
    println!("cargo::rustc-env={variable}={hex}");
}

fn add(path: &Path, digest: &mut Sha256) -> io::Result<()> {
    if !path.is_dir() {
        digest.update(Sha256::digest(fs::read(path)?));
        return Ok(());
    }
    let entries = fs::read_dir(path)?.map(|entry| entry.map(|entry| entry.path()));
    let mut paths: Vec<PathBuf> = entries.collect::<io::Result<_>>()?;
    // An editor's own files come and go.
    paths.retain(|path| {
        let name = path.file_name().unwrap_or_default().to_string_lossy();
        !name.starts_with(['.', '#']) && !name.ends_with('~')
    });
    paths.sort();
    paths.iter().try_for_each(|path| add(path, digest))
}

#[cfg(test)]
mod tests {
    #[test]
    #[should_panic(expected = "moved-away")]
    fn a_missing_source_fails_the_build() {
        super::digest("UNUSED", &["src", "moved-away"]);
    }
}
