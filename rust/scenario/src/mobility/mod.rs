//! Where the vehicles are: read from a trace file, or simulated by SUMO.

mod builder;
mod fcd;
mod ns2;
mod roads;
mod sumo;
mod trace;

use std::path::{Path, PathBuf};

pub use self::sumo::{cache_folder, sumo_version};
pub use self::trace::{Trace, Track};
use crate::files::Digest;
use crate::input::{Text, Xml, XmlEvent};
use crate::settings::Mobility;
use crate::{Error, Result, Scenario};

/// The traffic of one run.
pub fn traffic(scenario: &Scenario, seed: u64) -> Result<Trace> {
    let mobility = &scenario.mobility;
    match &mobility.trace {
        Some(path) => read_trace(path, mobility.activity.as_deref(), seed, Some(scenario.duration)),
        None => sumo::simulate_roads(mobility, seed, scenario.duration),
    }
}

/// Reads a trace file whole, or runs a SUMO configuration for `duration_s` or to its end. Nodes of
/// an ns-2 file that never stop stay for `duration_s` at least.
pub fn read_trace(
    path: &Path,
    activity: Option<&Path>,
    seed: u64,
    duration_s: Option<f64>,
) -> Result<Trace> {
    let mut text = Text::open(path)?;
    let form = Form::of(&mut text);
    if activity.is_some() && form != Form::Ns2 {
        return Err(Error::in_file(
            path,
            "an activity file goes with an ns-2 movement file only; remove it",
        ));
    }
    match form {
        Form::Configuration => sumo::simulate_configuration(path, seed, duration_s),
        Form::Xml => fcd::read_xml(text, None)?.finish(path),
        Form::Csv => fcd::read_csv(text)?.finish(path),
        Form::Ns2 => ns2::read(text, activity_file(path, activity).as_deref(), duration_s),
    }
}

/// Covers every file and program that the traffic depends on, beyond vndn itself.
pub fn traffic_digest(mobility: &Mobility) -> Result<Digest> {
    let Some(path) = &mobility.trace else { return Ok(Digest::new().with(sumo_version()?)) };
    let file = Digest::new().with_file(path)?;
    match (Form::of(&mut Text::open(path)?), activity_file(path, mobility.activity.as_deref())) {
        (Form::Configuration, _) => Ok(sumo::configuration_digest(path)?.with(sumo_version()?)),
        (Form::Ns2, Some(activity)) => file.with_file(&activity),
        _ => Ok(file),
    }
}

#[derive(PartialEq)]
enum Form {
    Configuration,
    Xml,
    Csv,
    Ns2,
}

impl Form {
    fn of(text: &mut Text) -> Self {
        let is_named_so =
            text.path().extension().is_some_and(|it| it.eq_ignore_ascii_case("sumocfg"));
        let is_configuration = is_named_so || names_a_network(text);
        let head = text.peek().trim_ascii_start().to_ascii_lowercase();
        let has = |word: &[u8]| head.windows(word.len()).any(|window| window == word);
        match head.first() {
            _ if is_configuration => Self::Configuration,
            Some(b'<') => Self::Xml,
            _ if has(b"$node_(") || has(b"$ns_ ") => Self::Ns2,
            _ => Self::Csv,
        }
    }
}

/// A configuration's root may have any name. SUMO's outputs quote theirs, but in a comment.
fn names_a_network(text: &mut Text) -> bool {
    let (head, mut found) = (std::io::Cursor::new(text.peek().to_vec()), false);
    let _ = Text::new(text.path(), head).and_then(|head| {
        Xml::read(head, |event, depth| {
            let XmlEvent::Open(element) = event else { return Ok(true) };
            found = depth > 1 && ["net-file", "net", "n"].iter().any(|name| element.is(name));
            Ok(!found)
        })
    });
    found
}

/// The one given, or else the file beside `movement` that has `activity` for `mobility` in its name.
fn activity_file(movement: &Path, given: Option<&Path>) -> Option<PathBuf> {
    let beside = || {
        let name = movement.file_name()?.to_str().filter(|name| name.contains("mobility"))?;
        Some(movement.with_file_name(name.replace("mobility", "activity")))
            .filter(|it| it.is_file())
    };
    given.map(Path::to_owned).or_else(beside)
}
