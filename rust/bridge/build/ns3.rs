//! Finds an installed ns-3 through pkg-config.

use std::env;
use std::ffi::OsString;
use std::path::{Path, PathBuf};
use std::process::Command;

const OLDEST_MINOR: u32 = 35;

pub struct Ns3 {
    pub version: String,
    /// `None` for a development version.
    pub minor: Option<u32>,
    pub includes: Vec<PathBuf>,
    pub defines: Vec<String>,
    /// Those that the system does not search by itself.
    pub library_folders: Vec<PathBuf>,
    pub libraries: Vec<String>,
}

/// The newest one under `VNDN_NS3`, or else the newest that pkg-config knows.
pub fn find() -> Result<Ns3, String> {
    for name in ["VNDN_NS3", "PKG_CONFIG", "PKG_CONFIG_PATH", "PKG_CONFIG_LIBDIR"] {
        println!("cargo::rerun-if-env-changed={name}");
    }
    let prefix = env::var_os("VNDN_NS3").filter(|it| !it.is_empty()).map(PathBuf::from);
    let folders = search_path(prefix.as_deref())?;
    let mut files = Vec::new();
    for folder in folders.iter().filter(|folder| folder.is_dir()) {
        // So that installing or removing ns-3 leads to a new build.
        println!("cargo::rerun-if-changed={}", folder.display());
        files.extend(folder.read_dir().into_iter().flatten().flatten().map(|file| file.path()));
    }
    // CMake writes ns3-wifi.pc and waf libns3.35-wifi.pc, each perhaps with a build profile.
    files.retain(|file| {
        let name = file.file_name().unwrap_or_default().to_string_lossy();
        let name = name.trim_start_matches("lib");
        name.starts_with("ns3") && name.contains("-wifi") && name.ends_with(".pc")
    });
    // The first folder that has one decides, as in pkg-config.
    let first = files.first().and_then(|file| file.parent()).map(Path::to_owned);
    let file = files.iter().filter(|file| file.parent() == first.as_deref()).max();
    let file = file.ok_or_else(|| match &prefix {
        Some(prefix) => format!(
            "VNDN_NS3 is {}, which has no lib/pkgconfig with ns-3's wifi module; give the whole path of an installed ns-3",
            prefix.display()
        ),
        None => "pkg-config knows no ns-3; install libns3-dev, or set VNDN_NS3 to where one is installed".into(),
    })?;
    describe(file)
}

fn search_path(prefix: Option<&Path>) -> Result<Vec<PathBuf>, String> {
    if let Some(prefix) = prefix {
        let multiarch = format!("lib/{}-linux-gnu", env::consts::ARCH);
        return Ok(["lib", "lib64", &multiarch].map(|it| prefix.join(it).join("pkgconfig")).into());
    }
    let built_in = || {
        // Watched in case pkg-config is installed later.
        let answer = ask(pkg_config().args(["--variable=pc_path", "pkg-config"]));
        answer.inspect_err(|_| println!("cargo::rerun-if-changed=/usr/bin")).map(OsString::from)
    };
    let usual = env::var_os("PKG_CONFIG_LIBDIR").map_or_else(built_in, Ok)?;
    let own = env::var_os("PKG_CONFIG_PATH").unwrap_or_default();
    Ok(env::split_paths(&own).chain(env::split_paths(&usual)).collect())
}

fn describe(file: &Path) -> Result<Ns3, String> {
    let (folder, package) = (file.parent().unwrap(), file.file_stem().unwrap());
    let query = |options: &[String]| {
        let others = env::var_os("PKG_CONFIG_PATH").unwrap_or_default();
        let path =
            env::join_paths([folder.to_owned()].into_iter().chain(env::split_paths(&others)));
        let path = path.map_err(|error| format!("{}: {error}", folder.display()))?;
        ask(pkg_config().env("PKG_CONFIG_PATH", path).args(options).arg(package))
    };
    let version = query(&["--modversion".into()])?;
    let minor = version.split(['.', '-', '+']).nth(1).and_then(|minor| minor.parse().ok());
    if minor.is_some_and(|minor| minor < OLDEST_MINOR) {
        return Err(format!(
            "ns-{version} is installed, and vndn needs 3.{OLDEST_MINOR} or later; set VNDN_NS3 to a newer one"
        ));
    }
    let mut options = vec!["--cflags".to_owned(), "--libs".to_owned()];
    // A Python wheel names the folders in which it was built.
    let named = query(&["--variable=includedir".into()])?;
    if !Path::new(named.trim_matches('"')).join("ns3").is_dir()
        && let Some(prefix) = folder.ancestors().nth(2).filter(|it| it.join("include/ns3").is_dir())
    {
        options.push(format!("--define-variable=includedir={}", prefix.join("include").display()));
        options.push(format!("--define-variable=libdir={}", folder.parent().unwrap().display()));
    }
    let flags = shlex::split(&query(&options)?).ok_or("pkg-config's answer cannot be read")?;
    let after = |flag: &str| {
        let mut values: Vec<&str> = Vec::new();
        for value in flags.iter().filter_map(|it| it.strip_prefix(flag)) {
            values.retain(|earlier| *earlier != value);
            values.push(value);
        }
        values.into_iter()
    };
    // ns-3's files also name folders and libraries that do not exist, or that only it needs.
    let is_needed = |library: &&str| library.starts_with("ns3") || library.starts_with("stdc++");
    Ok(Ns3 {
        version,
        minor,
        includes: after("-I").map(PathBuf::from).filter(|it| it.join("ns3").is_dir()).collect(),
        defines: after("-D").map(String::from).collect(),
        library_folders: after("-L").map(PathBuf::from).filter(|it| it.is_dir()).collect(),
        libraries: after("-l").filter(is_needed).map(String::from).collect(),
    })
}

fn pkg_config() -> Command {
    Command::new(env::var_os("PKG_CONFIG").unwrap_or("pkg-config".into()))
}

fn ask(command: &mut Command) -> Result<String, String> {
    let output = command.output().map_err(|_| "pkg-config is missing; install it")?;
    let text = |bytes| String::from_utf8_lossy(bytes).trim().replace('\n', " ");
    if output.status.success() {
        Ok(text(&output.stdout))
    } else {
        Err(format!("pkg-config fails on ns-3 ({}); mend its installation", text(&output.stderr)))
    }
}
