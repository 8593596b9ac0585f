//! Reads a trace while SUMO writes it.

use std::cell::RefCell;
use std::fs::{self, File};
use std::io::{self, BufRead, BufReader, Read};
use std::path::{Path, PathBuf};
use std::process::{ChildStdout, Stdio};
use std::rc::Rc;

use rand::Rng as _;
use rustc_hash::FxHashMap;
use vndn_core::engine::{Purpose, stream};

use super::program::{failure, missing, program};
use crate::scratch::Scratch;
use crate::text::{Text, seconds};
use crate::trace::builder::TraceBuilder;
use crate::trace::doubts::Doubts;
use crate::trace::stays::Timing;
use crate::trace::survey::Outline;
use crate::trace::{Network, Part, Trace, fcd};
use crate::{Error, Result};

/// After a signal, SUMO says one of these, ends its output properly, and exits with 0.
const INTERRUPTED: [&str; 2] = ["Interrupt signal", "Reason: Interrupted"];

/// One run of `sumo`.
pub struct Simulation {
    pub arguments: Vec<String>,
    /// Where it runs.
    pub folder: PathBuf,
    /// For the files that we and SUMO write.
    pub scratch: Scratch,
    /// What errors and warnings name.
    pub source: PathBuf,
    /// The class of each type. With `None`, types are not asked for.
    pub classes: Option<FxHashMap<String, String>>,
    /// `None` for a built-in road.
    pub network: Option<Network>,
}

/// What SUMO's standard output has shown besides the trace.
#[derive(Default)]
struct Signs {
    has_ended: bool,
    is_interrupted: bool,
    /// The last bytes, in case a message is split between two reads.
    tail: Vec<u8>,
}

struct Output(ChildStdout, Rc<RefCell<Signs>>);

impl Read for Output {
    fn read(&mut self, into: &mut [u8]) -> io::Result<usize> {
        let (count, mut signs) = (self.0.read(into)?, self.1.borrow_mut());
        signs.has_ended = count == 0;
        signs.tail.extend_from_slice(&into[..count]);
        signs.is_interrupted |= says_interrupted(&signs.tail);
        let old = signs.tail.len().saturating_sub(32);
        signs.tail.drain(..old);
        Ok(count)
    }
}

fn says_interrupted(text: &[u8]) -> bool {
    INTERRUPTED.iter().any(|it| memchr::memmem::find(text, it.as_bytes()).is_some())
}

impl Simulation {
    pub(super) fn own_file(&self, name: &str) -> PathBuf {
        self.scratch.path().join(format!("vndn-{name}"))
    }

    /// Those that recorded and live traffic have in common.
    pub(super) fn all_arguments(&self, seed: u64) -> Vec<String> {
        let sumo_seed = stream(seed, Purpose::Traffic, 0).random_range(0..i32::MAX);
        let ours = [
            format!("--seed={sumo_seed}"),
            "--no-step-log".into(),
            "--message-log=vndn-messages".into(),
            // Detectors and devices name outputs of their own, which would overwrite the user's.
            // SUMO puts the prefix before each file's last component, so it must climb to the root first.
            format!("--output-prefix={}{}/", "../".repeat(64), self.scratch.path().display()),
        ];
        // Validation would fetch schemas from the network.
        let never = ["", ".net", ".routes"].map(|it| format!("--xml-validation{it}=never"));
        self.arguments.iter().cloned().chain(ours).chain(never).collect()
    }

    /// Stops SUMO once it has reached the end of `part`.
    pub fn run(self, seed: u64, part: &Part) -> Result<Trace> {
        let [errors, messages] = ["errors", "messages"].map(|name| self.own_file(name));
        let mut attributes = String::from("x,y,z,angle,speed");
        if self.classes.is_some() {
            attributes += ",type";
        }
        if self.network.as_ref().is_some_and(|network| !network.levels_m.is_empty()) {
            attributes += ",lane,edge";
        }
        let mut sumo = program("sumo");
        sumo.args(self.all_arguments(seed)).current_dir(&self.folder);
        sumo.args(["--fcd-output", "stdout", "--fcd-output.attributes", &attributes]);
        // A file would still be in SUMO's buffer when we stop it.
        sumo.arg("--summary-output=stderr");
        sumo.stdout(Stdio::piped())
            .stderr(File::create(&errors).map_err(|it| Error::writing(&errors, it))?);
        let mut child = sumo.spawn().map_err(|error| missing("sumo", error))?;
        let signs = Rc::new(RefCell::new(Signs::default()));
        let output = Output(child.stdout.take().expect("standard output is piped"), signs.clone());
        let outline = Outline {
            network: self.network,
            ..Outline::simulated(Timing::Steps { are_regular: false })
        };
        let mut builder = TraceBuilder::new(part, outline, Doubts::default());
        builder.selection.classes = self.classes.unwrap_or_default();
        let read = Text::new(&self.source, output).and_then(|text| fcd::read(text, &mut builder));
        let Signs { has_ended, is_interrupted, .. } = signs.take();
        // Once we have stopped reading, SUMO's end says nothing of its own.
        let is_complete = read.is_ok() && builder.is_complete();
        let is_ours = !has_ended || is_complete;
        if is_ours {
            let _ = child.kill();
        }
        let status = child.wait().map_err(|error| missing("sumo", error))?;
        let Errors { teleports_s, waiting, discarded, complaints } = read_errors(&errors);
        let logged = fs::read(&messages).unwrap_or_default();
        if !is_complete
            && (is_interrupted || says_interrupted(&complaints) || says_interrupted(&logged))
        {
            return Err(Error::Run(
                "SUMO was interrupted before its end; start the run again".into(),
            ));
        }
        if !is_ours && !status.success() {
            let error = failure("sumo", status, &complaints);
            return Err(if status.code() == Some(1) {
                Error::in_file(&self.source, error)
            } else {
                error
            });
        }
        read?;
        // SUMO may have got further than we have read, by a distance that differs between runs.
        let end_s = builder.start_s().unwrap_or_default() + part.duration_s.unwrap_or(f64::MAX);
        let mut trace = builder.finish(&self.source)?;
        trace.set_teleports(&teleports_s);
        let at_end = |counts: &[(f64, usize)]| {
            counts.iter().rfind(|it| it.0 < end_s - 1e-6).map_or(0, |it| it.1)
        };
        // Steering may also let in those that have waited too long here.
        let limits_waits = self.arguments.iter().any(|it| it.starts_with("--max-depart-delay="));
        trace.census.waiting = at_end(&waiting) + if limits_waits { at_end(&discarded) } else { 0 };
        Ok(trace)
    }
}

/// What SUMO has written to its standard error.
#[derive(Default)]
pub(super) struct Errors {
    pub teleports_s: Vec<f64>,
    /// From each of these times on, this many vehicles wait for room on the road.
    waiting: Vec<(f64, usize)>,
    /// By each of these times, SUMO has discarded this many vehicles.
    discarded: Vec<(f64, usize)>,
    /// All that is no warning and no summary.
    pub complaints: Vec<u8>,
}

pub(super) fn read_errors(path: &Path) -> Errors {
    let Errors { mut teleports_s, mut waiting, mut discarded, mut complaints } = Errors::default();
    let Ok(file) = File::open(path) else { return Errors::default() };
    for line in BufReader::new(file).split(b'\n').map_while(io::Result::ok) {
        let line = String::from_utf8_lossy(&line);
        if line.starts_with("Warning: Teleporting vehicle") {
            let time = line.rsplit_once("time=").and_then(|it| it.1.split([' ', ',']).next());
            teleports_s
                .extend(time.and_then(|it| seconds(it.trim_end_matches('.').as_bytes()).ok()));
        } else if line.trim_start().starts_with('<') || line.starts_with("-->") {
            let attribute = |name| line.split_once(name)?.1.split('"').next();
            let time_s = attribute("<step time=\"").and_then(|it| seconds(it.as_bytes()).ok());
            let [queued, ended, arrived] = [" waiting=\"", " ended=\"", " arrived=\""]
                .map(|name| attribute(name).and_then(|it| it.parse::<usize>().ok()));
            let dropped = ended.zip(arrived).map(|(ended, arrived)| ended.saturating_sub(arrived));
            for (counts, count) in [(&mut waiting, queued), (&mut discarded, dropped)] {
                let last = counts.last().map(|it| it.1);
                counts.extend(time_s.zip(count).filter(|it| last != Some(it.1)));
            }
        } else if !line.starts_with("Warning") {
            complaints.extend(line.bytes().chain([b'\n']));
        }
    }
    Errors { teleports_s, waiting, discarded, complaints }
}
