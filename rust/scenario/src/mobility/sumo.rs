//! Runs SUMO as a child process, and caches the traces that it gives.

use std::fs::{self, File};
use std::io::{self, Read, Seek};
use std::path::{Path, PathBuf};
use std::process::{Command, ExitStatus, Stdio};

use rand::Rng as _;
use vndn_core::engine::{Purpose, stream};

use super::roads::describe;
use super::{Trace, fcd};
use crate::files::{Digest, write_atomically};
use crate::input::{Text, Xml, XmlEvent};
use crate::settings::Mobility;
use crate::{Error, Result};

/// The options of a configuration that name files which shape the traffic.
const INPUT_OPTIONS: [&str; 11] = [
    "net-file",
    "net",
    "n",
    "route-files",
    "routes",
    "r",
    "additional-files",
    "additional",
    "a",
    "weight-files",
    "load-state",
];
const MAX_INPUT_FILES: usize = 1000;

/// A SUMO program from `PATH`, or else from `SUMO_HOME`.
fn program(name: &str) -> Command {
    let path = std::env::var_os("PATH").unwrap_or_default();
    let home = std::env::var_os("SUMO_HOME").map(|home| PathBuf::from(home).join("bin"));
    let mut found = std::env::split_paths(&path).chain(home).map(|folder| folder.join(name));
    let mut command = Command::new(found.find(|file| file.is_file()).unwrap_or(name.into()));
    command.stdin(Stdio::null());
    command
}

fn missing(name: &str, cause: io::Error) -> Error {
    Error::Run(format!(
        "cannot start SUMO's `{name}` ({cause}); run ./build.sh or `apt install sumo`, or give \
         an FCD file as `mobility.trace`"
    ))
}

/// The first line of `sumo --version`.
pub fn sumo_version() -> Result<String> {
    static VERSION: std::sync::OnceLock<Result<String>> = std::sync::OnceLock::new();
    let ask = || {
        let output = program("sumo").arg("--version").output().map_err(|e| missing("sumo", e))?;
        if !output.status.success() {
            return Err(failure("sumo", output.status, &output.stderr));
        }
        Ok(String::from_utf8_lossy(&output.stdout).lines().next().unwrap_or_default().to_owned())
    };
    VERSION.get_or_init(ask).clone()
}

pub fn simulate_roads(road: &Mobility, seed: u64, duration_s: f64) -> Result<Trace> {
    let key = Digest::new().with(format!("{road:?}"));
    cached(key, seed, Some(duration_s), || {
        let roads = describe(road, seed, duration_s)?;
        let folder = tempfile::tempdir().map_err(|e| Error::writing(&std::env::temp_dir(), e))?;
        let files = [("nod", roads.nodes), ("edg", roads.edges), ("rou", roads.routes)];
        for (kind, text) in files {
            let path = folder.path().join(format!("{kind}.xml"));
            fs::write(&path, text).map_err(|error| Error::writing(&path, error))?;
        }
        let built = program("netconvert")
            .args(["-n", "nod.xml", "-e", "edg.xml", "-o", "net.xml", "--no-turnarounds"])
            .args(["--offset.disable-normalization", "--xml-validation", "never"])
            .current_dir(&folder)
            .output()
            .map_err(|error| missing("netconvert", error))?;
        if !built.status.success() {
            return Err(failure("netconvert", built.status, &built.stderr));
        }
        let mut sumo = program("sumo");
        sumo.args(["-n", "net.xml", "-r", "rou.xml", "--time-to-teleport", "-1"])
            .args(["--max-num-vehicles", &road.vehicles.to_string()])
            .current_dir(&folder);
        simulate(sumo, Path::new("the built-in road"), seed, Some(duration_s))
            .map_err(|error| Error::Run(error.to_string()))
    })
}

pub fn simulate_configuration(path: &Path, seed: u64, duration_s: Option<f64>) -> Result<Trace> {
    cached(configuration_digest(path)?, seed, duration_s, || {
        let mut sumo = program("sumo");
        sumo.arg("-c").arg(path);
        // The configuration's own outputs would overwrite the user's. SUMO puts the prefix before
        // each file's last component, so it must climb to the root first.
        let outputs = tempfile::tempdir().map_err(|e| Error::writing(&std::env::temp_dir(), e))?;
        sumo.arg(format!("--output-prefix={}{}/", "../".repeat(64), outputs.path().display()));
        simulate(sumo, path, seed, duration_s)
    })
}

/// Covers the configuration, the files that it names, and the files that those include.
pub(super) fn configuration_digest(path: &Path) -> Result<Digest> {
    let (mut digest, mut files) = (Digest::new(), vec![path.to_owned()]);
    for index in 0.. {
        let Some(file) = files.get(index).cloned() else { break };
        digest = digest.with_file(&file)?;
        Xml::read(Text::open(&file)?, |event, depth| {
            let XmlEvent::Open(element) = event else { return Ok(true) };
            let is_option = index == 0 && INPUT_OPTIONS.iter().any(|option| element.is(option));
            if is_option || element.is("include") {
                let names =
                    element.attributes(["value", "v", "href"])?.into_iter().flatten().next();
                let names = String::from_utf8_lossy(names.unwrap_or_default());
                let names = quick_xml::escape::unescape(&names).unwrap_or(names.clone());
                let names = names.split(',').map(str::trim).filter(|name| !name.is_empty());
                files.extend(names.map(|name| file.with_file_name(name)));
            }
            if files.len() > MAX_INPUT_FILES {
                return Err(format!("it includes more than the limit of {MAX_INPUT_FILES} files"));
            }
            // A network includes nothing, and can be large.
            Ok(!(depth == 1 && element.is("net")))
        })?;
    }
    Ok(digest)
}

/// Reads the trace while SUMO writes it, and stops SUMO once it is long enough.
fn simulate(mut sumo: Command, source: &Path, seed: u64, duration_s: Option<f64>) -> Result<Trace> {
    let sumo_seed = stream(seed, Purpose::Traffic, 0).random_range(0..i32::MAX);
    let no_log = |error| Error::writing(&std::env::temp_dir(), error);
    let mut log = tempfile::tempfile().map_err(no_log)?;
    sumo.args(["--seed", &sumo_seed.to_string(), "--fcd-output", "stdout"])
        .args(["--fcd-output.attributes", "x,y,angle,speed"]);
    // Whatever else the configuration says, standard output is ours and the seed decides.
    for option in ["random", "verbose", "fcd-output.geo", "duration-log.statistics"] {
        sumo.arg(format!("--{option}=false"));
    }
    // Validation would fetch schemas from the network.
    for option in ["xml-validation", "xml-validation.net", "xml-validation.routes"] {
        sumo.arg(format!("--{option}=never"));
    }
    sumo.args(["--no-step-log", "--no-warnings"]);
    sumo.stdout(Stdio::piped()).stderr(log.try_clone().map_err(no_log)?);
    let mut child = sumo.spawn().map_err(|error| missing("sumo", error))?;
    let output = child.stdout.take().expect("standard output is piped");
    let read = Text::new(source, output).and_then(|text| fcd::read_xml(text, duration_s));
    let has_enough = read.as_ref().is_ok_and(|trace| trace.covers(duration_s));
    if has_enough {
        let _ = child.kill();
    }
    let status = child.wait().map_err(|error| missing("sumo", error))?;
    let mut messages = Vec::new();
    let _ = log.rewind().and_then(|()| log.read_to_end(&mut messages));
    // SUMO ends its output properly, and exits with 0, when it is told to terminate.
    let interrupted = String::from_utf8_lossy(&messages).contains("Interrupt signal");
    if !has_enough && (interrupted || !status.success()) {
        let error = failure("sumo", status, &messages);
        return Err(if status.code() == Some(1) { Error::in_file(source, error) } else { error });
    }
    read?.finish(source)
}

fn failure(name: &str, status: ExitStatus, messages: &[u8]) -> Error {
    let messages = String::from_utf8_lossy(messages);
    let first: Vec<&str> = messages.lines().filter(|line| !line.is_empty()).take(6).collect();
    Error::Run(format!("SUMO's `{name}` failed ({status}) {}", first.join(" ")))
}

/// Where traces are kept: `VNDN_CACHE`, or else `vndn` in the user's cache folder.
pub fn cache_folder() -> PathBuf {
    let set = |name| std::env::var_os(name).filter(|it| !it.is_empty()).map(PathBuf::from);
    let user_cache = || set("XDG_CACHE_HOME").or_else(|| Some(set("HOME")?.join(".cache")));
    set("VNDN_CACHE")
        .unwrap_or_else(|| user_cache().unwrap_or_else(std::env::temp_dir).join("vndn"))
}

fn cached(
    inputs: Digest,
    seed: u64,
    duration_s: Option<f64>,
    make: impl FnOnce() -> Result<Trace>,
) -> Result<Trace> {
    let key = inputs
        .with(format!("{seed} {duration_s:?} {}", sumo_version()?))
        .with(env!("VNDN_MOBILITY_FINGERPRINT"));
    let path = cache_folder().join(format!("{}.trace", key.hex()));
    // The gzip checksum turns a damaged entry into a missing one.
    let mut bytes = Vec::new();
    let unzip = |file| flate2::read::GzDecoder::new(file).read_to_end(&mut bytes);
    if File::open(&path).and_then(unzip).is_ok()
        && let Ok(trace) = postcard::from_bytes(&bytes)
    {
        return Ok(trace);
    }
    let trace = make()?;
    let stored = fs::create_dir_all(cache_folder()).map_err(|e| Error::writing(&path, e));
    let stored = stored.and_then(|()| {
        write_atomically(&path, |file| {
            let zip = flate2::write::GzEncoder::new(file, flate2::Compression::fast());
            let zip = postcard::to_io(&trace, io::BufWriter::new(zip)).map_err(io::Error::other)?;
            zip.into_inner()?.finish().map(drop)
        })
    });
    if let Err(error) = stored {
        eprintln!("warning: the trace is not cached: {error}; set VNDN_CACHE to another folder");
    }
    Ok(trace)
}
