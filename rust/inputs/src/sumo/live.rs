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
use super::trips::{self, Trip};
use crate::text::{canonical, number};
use crate::trace::observation::Observation;
use crate::{Error, Result};

const SCRIPT: &str = include_str!("live.py");
/// The script's exit code where libsumo is missing, or is of another version.
const NOT_USABLE: i32 = 3;

pub struct LiveSumo {
    child: Child,
    output: BufReader<ChildStdout>,
    clock_s: f64,
    pub simulation: Simulation,
}

/// What is wanted of each step, besides the places of the vehicles.
#[derive(Clone, Copy)]
pub struct Wanted {
    /// With the map.
    pub routes: bool,
    pub persons: bool,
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
    /// Those that are new.
    pub routes: BTreeMap<String, Vec<RoadId>>,
    /// How many routes were set too late.
    pub late: u64,
    /// SUMO's configuration ends with this step.
    pub has_ended: bool,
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
    /// The time up to which the trips are counted.
    pub closed_s: f64,
}

impl Step {
    /// Shows `visit` each vehicle and person, with its id as SUMO has it.
    pub fn each(&self, mut visit: impl FnMut(&str, &Observation, Option<Progress>)) -> Result<()> {
        for (rows, is_person) in [(&self.vehicles, false), (&self.persons, true)] {
            for row in rows.lines() {
                let mut cells = row.split(' ');
                let [id, kind] = [(); 2].map(|()| cells.next().unwrap_or_default());
                let mut next = || cells.next().and_then(|it| number(it.as_bytes()).ok());
                let (Some(x), Some(y), heading_deg) = (next(), next(), next()) else {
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
        let script = simulation.own_file("live.py");
        fs::write(&script, SCRIPT).map_err(|error| Error::writing(&script, error))?;
        let mut arguments = simulation.all_arguments(seed);
        arguments.extend(trips::arguments(&simulation.arguments));
        let version = version()?.split_whitespace().last().unwrap_or_default().to_owned();
        let words = [(wanted.routes, "routes,"), (wanted.persons, "persons")];
        let wanted: String = words.iter().filter(|it| it.0).map(|it| it.1).collect();
        for python in interpreters() {
            let errors = simulation.own_file("errors");
            let mut process = Process::new(python);
            process.arg("-B").arg(&script).arg(&version);
            process.arg(&wanted).args(&arguments);
            process.current_dir(&simulation.folder).stdin(Stdio::piped()).stdout(Stdio::piped());
            process.stderr(File::create(&errors).map_err(|it| Error::writing(&errors, it))?);
            let Ok(mut child) = process.spawn() else { continue };
            let mut output = BufReader::new(child.stdout.take().expect("it is piped"));
            match receive(&mut output) {
                Some(map) => return Ok((Self { child, output, clock_s: 0.0, simulation }, map)),
                None if child.wait().is_ok_and(|it| it.code() == Some(NOT_USABLE)) => {}
                None => return Err(why_ended(&mut child, &simulation)),
            }
        }
        Err(Error::Run(format!(
            "`mobility.live` needs Python's libsumo in the version of the program `sumo`, which is \
             {version}; run `apt install sumo`, or `pip install libsumo=={version}`"
        )))
    }

    /// Has each vehicle carry out its commands, and takes the next step.
    pub fn step(&mut self, commands: &[(&str, &Command)]) -> Result<Step> {
        let mut line = serde_json::to_vec(commands).expect("a command has only text and numbers");
        line.push(b'\n');
        let input = self.child.stdin.as_mut().expect("it is open until the end");
        let step = input.write_all(&line).ok().and_then(|()| receive(&mut self.output));
        let step: Step = step.ok_or_else(|| why_ended(&mut self.child, &self.simulation))?;
        self.clock_s = step.next_s;
        Ok(step)
    }

    pub fn finish(&mut self) -> Result<Ending> {
        drop(self.child.stdin.take());
        _ = std::io::copy(&mut self.output, &mut std::io::sink());
        if !self.child.wait().is_ok_and(|status| status.success()) {
            return Err(why_ended(&mut self.child, &self.simulation));
        }
        let trips = trips::read(&self.simulation.own_file(trips::FILE))?;
        let teleports_s = read_errors(&self.simulation.own_file("errors")).teleports_s;
        Ok(Ending { trips, teleports_s, closed_s: self.clock_s })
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
