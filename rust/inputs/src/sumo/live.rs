//! SUMO in a child process that takes one step at a time. It runs `live.py`, which calls libsumo,
//! and we talk to it through its standard input and output. No port is opened.

use std::collections::BTreeMap;
use std::fs::{self, File};
use std::io::{BufRead, BufReader, Write};
use std::path::PathBuf;
use std::process::{Child, ChildStdout, Command as Process, Stdio};

use serde::Deserialize;
use serde::de::DeserializeOwned;
use vndn_core::application::{Command, RoadId, RoadSegment};

use super::program::{failure, location, version};
use super::simulation::{Simulation, read_errors};
use super::survey::is_true;
use super::trips::{self, Discarded, Trip};
use crate::text::{canonical, number};
use crate::trace::observation::Observation;
use crate::{Error, Result};

/// The first is the program, and the others are its modules.
const SCRIPTS: [(&str, &str); 4] = [
    ("live.py", include_str!("live.py")),
    ("departures.py", include_str!("departures.py")),
    ("road_map.py", include_str!("road_map.py")),
    ("steering.py", include_str!("steering.py")),
];
/// The two packages have different newest versions at times, so the command names one.
const PIP_COMMAND: &str = "pip install eclipse-sumo==1.28.0 libsumo==1.28.0";
/// The script's exit code where libsumo is missing, or is of another version.
const NOT_USABLE: i32 = 3;

pub struct LiveSumo {
    child: Child,
    output: BufReader<ChildStdout>,
    clock_s: f64,
    end_s: Option<f64>,
    discarded: Vec<Discarded>,
    pub simulation: Simulation,
}

/// What is wanted of each step, besides the places of the vehicles.
#[derive(Clone, Copy)]
pub struct Wanted {
    /// With the map.
    pub routes: bool,
    pub persons: bool,
    /// The vehicles that SUMO discards before they enter.
    pub discards: bool,
    /// No route has a destination that matters, so a new one only avoids slow roads.
    pub wandering: bool,
}

impl Wanted {
    fn words(self) -> String {
        let words = [
            (self.routes, "routes,"),
            (self.persons, "persons,"),
            (self.discards, "discards,"),
            (self.wandering, "wandering,"),
        ];
        words.iter().filter(|(is_wanted, _)| *is_wanted).map(|(_, word)| *word).collect()
    }
}

/// What SUMO tells before its first step.
#[derive(Deserialize)]
struct Opening {
    roads: Vec<RoadSegment>,
    end_s: Option<f64>,
}

/// One step of the traffic.
#[derive(Default, Deserialize)]
#[serde(default)]
pub struct Step {
    pub time_s: f64,
    next_s: f64,
    /// A row for each: see `live.py`.
    vehicles: String,
    persons: String,
    /// The routes that are new, by their vehicles' ids.
    pub routes: BTreeMap<String, Route>,
    /// For each class that is new on the road, the next roads that it may take from every road.
    pub maps: BTreeMap<String, Vec<Vec<RoadId>>>,
    pub refused: Vec<Refusal>,
    pub routed_by_sumo: RoutedBySumo,
    discarded: Vec<Discarded>,
    /// SUMO's configuration ends with this step.
    pub has_ended: bool,
}

#[derive(Deserialize)]
pub struct Route {
    pub roads: Vec<RoadId>,
    /// The vehicle's class.
    pub class: String,
    /// How often commands have changed the vehicle's route.
    pub changes: u32,
}

/// A command that its vehicle has not followed.
#[derive(Deserialize)]
pub struct Refusal {
    pub cause: String,
    /// The vehicle, and any details.
    pub example: String,
}

/// How many vehicles so far have had their routes from SUMO, which knows the true traffic.
#[derive(Clone, Copy, Default, Deserialize)]
pub struct RoutedBySumo {
    pub at_departure: u64,
    pub all_along: u64,
}

/// How far a vehicle has come on its route.
pub struct Progress {
    pub index: usize,
    pub speed_mps: f32,
    pub is_stopping: bool,
    /// `None` inside the junction at the road's end.
    pub distance_m: Option<f32>,
}

/// What SUMO tells at the end.
pub struct Ending {
    pub trips: Vec<Trip>,
    pub teleports_s: Vec<f64>,
    /// The `end` of SUMO's configuration.
    pub end_s: Option<f64>,
}

impl Step {
    /// Shows `visit` each vehicle and person, with its id as SUMO has it.
    pub fn each(&self, mut visit: impl FnMut(&str, &Observation, Option<Progress>)) -> Result<()> {
        for (rows, is_person) in [(&self.vehicles, false), (&self.persons, true)] {
            for row in rows.lines() {
                let mut cells = row.split(' ');
                let [id, kind] = [(); 2].map(|()| cells.next().unwrap_or_default());
                let mut next = || cells.next().and_then(|it| number(it.as_bytes()).ok());
                let (Some(x), Some(y), height_m, heading_deg) = (next(), next(), next(), next())
                else {
                    return Err(Error::Run(format!("SUMO gives no place in `{row}`")));
                };
                let progress =
                    next().zip(next()).zip(next()).map(|((index, speed), along)| Progress {
                        index: index as usize,
                        speed_mps: speed as f32,
                        is_stopping: next() == Some(1.0),
                        distance_m: (along >= 0.0).then_some(along as f32),
                    });
                let seen = Observation {
                    id: &canonical(id.as_bytes()),
                    time_s: self.time_s,
                    place: [x, y],
                    height_m,
                    heading_deg,
                    kind: kind.as_bytes(),
                    is_person,
                    ..Observation::default()
                };
                visit(id, &seen, progress);
            }
        }
        Ok(())
    }
}

impl LiveSumo {
    /// Also gives the map. That is empty unless routes are wanted.
    pub fn start(
        simulation: Simulation,
        seed: u64,
        wanted: Wanted,
    ) -> Result<(Self, Vec<RoadSegment>)> {
        let is_mesoscopic = |it: &String| it.strip_prefix("--mesosim=").is_some_and(is_true);
        if wanted.routes && simulation.arguments.iter().any(is_mesoscopic) {
            return Err(Error::in_file(
                &simulation.source,
                "an application reads or steers its vehicle, but mesoscopic SUMO has only queues, \
                 and ignores a vehicle's own speed and travel times; remove `mesosim`",
            ));
        }
        let scripts = SCRIPTS.map(|(name, text)| (simulation.scratch.path().join(name), text));
        for (path, text) in &scripts {
            fs::write(path, text).map_err(|error| Error::writing(path, error))?;
        }
        let mut arguments = simulation.all_arguments(seed);
        arguments.extend(trips::arguments(&simulation.arguments));
        let version = version()?.split_whitespace().last().unwrap_or_default().to_owned();
        for python in interpreters() {
            let errors = simulation.own_file("errors");
            let mut process = Process::new(python);
            // The script imports its modules from its own folder.
            process.env_remove("PYTHONSAFEPATH");
            process.arg("-B").arg(&scripts[0].0).arg(&version);
            process.arg(wanted.words()).args(&arguments);
            process.current_dir(&simulation.folder).stdin(Stdio::piped()).stdout(Stdio::piped());
            process.stderr(File::create(&errors).map_err(|it| Error::writing(&errors, it))?);
            let Ok(mut child) = process.spawn() else { continue };
            let mut output = BufReader::new(child.stdout.take().expect("it is piped"));
            match receive(&mut output) {
                Some(Opening { roads, end_s }) => {
                    let discarded = Vec::new();
                    let sumo = Self { child, output, clock_s: 0.0, end_s, discarded, simulation };
                    return Ok((sumo, roads));
                }
                None if child.wait().is_ok_and(|it| it.code() == Some(NOT_USABLE)) => {}
                None => return Err(why_ended(&mut child, &simulation)),
            }
        }
        Err(Error::Run(format!(
            "`mobility.live` needs Python's libsumo in the version of the program `sumo`, which is \
             {version}; run `apt install sumo`, or run `{PIP_COMMAND}` and put its `sumo` first in PATH"
        )))
    }

    /// Has each vehicle carry out its commands, and takes the next step.
    pub fn step(&mut self, commands: &[(&str, &Command)]) -> Result<Step> {
        let mut line = serde_json::to_vec(commands).expect("a command has only text and numbers");
        line.push(b'\n');
        let input = self.child.stdin.as_mut().expect("it is open until the end");
        let step = input.write_all(&line).ok().and_then(|()| receive(&mut self.output));
        let mut step: Step = step.ok_or_else(|| why_ended(&mut self.child, &self.simulation))?;
        self.clock_s = step.next_s;
        self.discarded.append(&mut step.discarded);
        Ok(step)
    }

    pub fn finish(&mut self) -> Result<Ending> {
        drop(self.child.stdin.take());
        _ = std::io::copy(&mut self.output, &mut std::io::sink());
        if !self.child.wait().is_ok_and(|status| status.success()) {
            return Err(why_ended(&mut self.child, &self.simulation));
        }
        let mut trips = trips::read(&self.simulation.own_file(trips::FILE), self.clock_s)?;
        trips::add_discarded(&mut trips, std::mem::take(&mut self.discarded));
        let teleports_s = read_errors(&self.simulation.own_file("errors")).teleports_s;
        Ok(Ending { trips, teleports_s, end_s: self.end_s })
    }
}

impl Drop for LiveSumo {
    fn drop(&mut self) {
        _ = self.child.kill();
        _ = self.child.wait();
    }
}

/// The one that was installed with SUMO is the likeliest to have its libsumo.
fn interpreters() -> Vec<PathBuf> {
    let beside = location("sumo").map(|sumo| sumo.with_file_name("python3"));
    beside.into_iter().chain(["python3".into(), "/usr/bin/python3".into()]).collect()
}

/// `None` if the child has ended.
fn receive<T: DeserializeOwned>(output: &mut BufReader<ChildStdout>) -> Option<T> {
    let mut line = Vec::new();
    output.read_until(b'\n', &mut line).ok()?;
    serde_json::from_slice(&line).ok()
}

fn why_ended(child: &mut Child, simulation: &Simulation) -> Error {
    drop(child.stdin.take());
    let error = match child.wait() {
        Ok(status) => {
            failure("libsumo", status, &read_errors(&simulation.own_file("errors")).complaints)
        }
        Err(error) => Error::Run(format!("SUMO has ended: {error}")),
    };
    error.at(simulation.source.display())
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_row_gives_the_place_the_height_and_the_progress() {
        let vehicles = "a car 1.00 2.00 30.00 90.00 4 5.00 6.00 1".into();
        let mut found = Vec::new();
        let read = Step { vehicles, ..Step::default() }.each(|_, seen, progress| {
            let index = progress.map(|progress| progress.index);
            found.push((seen.place, seen.height_m, seen.heading_deg, index));
        });
        assert!(read.is_ok());
        assert_eq!(found, [([1.0, 2.0], Some(30.0), Some(90.0), Some(4))]);
    }
}
