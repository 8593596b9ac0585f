//! SUMO in a child process that takes one step at a time. It runs `live.py`, which calls libsumo,
//! and we talk to it through its standard input and output. No port is opened.

use std::collections::BTreeMap;
use std::fs::{self, File};
use std::io::{BufRead, BufReader, Cursor, Write};
use std::path::PathBuf;
use std::process::{Child, ChildStdout, Command as Process, Stdio};

use serde::Deserialize;
use vndn_core::application::{Command, RoadId, RoadSegment};

use super::program::{failure, location, version};
use super::simulation::{Simulation, read_errors};
use super::trips::{self, Trip};
use crate::text::{Element, Text, Xml, XmlEvent, seconds};
use crate::{Error, Result};

const SCRIPT: &str = include_str!("live.py");
/// The script's exit code where libsumo is missing, or is of another version.
const NOT_USABLE: i32 = 3;
const ATTRIBUTES: &str = "x,y,angle,speed,type,lane,pos";

pub struct LiveSumo {
    child: Child,
    output: BufReader<ChildStdout>,
    clock_s: f64,
    pub simulation: Simulation,
}

/// What the script adds to SUMO's own output.
#[derive(Default, Deserialize)]
#[serde(default)]
pub struct Reply {
    roads: Vec<RoadSegment>,
    /// For each vehicle that has changed its road: its place in its route, and that route if it is new.
    pub routes: BTreeMap<String, (usize, Option<Vec<RoadId>>)>,
    /// The routes that were set too late.
    pub late: u64,
    /// SUMO's configuration ends with this step.
    pub has_ended: bool,
    /// SUMO's clock, which is already at the next step.
    clock_s: f64,
}

/// One step of the traffic.
pub struct Step {
    pub reply: Reply,
    /// A `<timestep>` of floating car data.
    xml: Vec<u8>,
}

/// What SUMO tells at the end.
pub struct Ending {
    pub trips: Vec<Trip>,
    pub teleports_s: Vec<f64>,
    /// The time up to which the trips are counted.
    pub closed_s: f64,
}

impl Step {
    /// Shows `visit` each vehicle and person with the step's time, and returns that time.
    pub fn read(
        &mut self,
        mut visit: impl FnMut(&Element, f64) -> Result<(), String>,
    ) -> Result<f64> {
        let text = Text::new("SUMO's output".as_ref(), Cursor::new(std::mem::take(&mut self.xml)))?;
        let mut time_s = 0.0;
        Xml::read(text, |event, depth| {
            match event {
                XmlEvent::Open(step) if depth == 1 => {
                    let [time] = step.attributes(["time"])?;
                    time_s = seconds(&time.ok_or("the <timestep> has no `time`")?)?;
                }
                XmlEvent::Open(element) => visit(&element, time_s)?,
                _ => {}
            }
            Ok(true)
        })?;
        Ok(time_s)
    }
}

impl LiveSumo {
    /// Also gives the map. That is empty unless it `tells_routes`.
    pub fn start(
        simulation: Simulation,
        seed: u64,
        tells_routes: bool,
    ) -> Result<(Self, Vec<RoadSegment>)> {
        let script = simulation.own_file("live.py");
        fs::write(&script, SCRIPT).map_err(|error| Error::writing(&script, error))?;
        let mut arguments = simulation.all_arguments(seed, ATTRIBUTES);
        arguments.extend(trips::arguments(&simulation.arguments));
        let version = version()?.split_whitespace().last().unwrap_or_default().to_owned();
        for python in interpreters() {
            let errors = simulation.own_file("errors");
            let mut process = Process::new(python);
            process.arg("-B").arg(&script).arg(&version);
            process.arg(if tells_routes { "routes" } else { "places" }).args(&arguments);
            process.current_dir(&simulation.folder).stdin(Stdio::piped()).stdout(Stdio::piped());
            process.stderr(File::create(&errors).map_err(|it| Error::writing(&errors, it))?);
            let Ok(mut child) = process.spawn() else { continue };
            let mut output = BufReader::new(child.stdout.take().expect("it is piped"));
            match receive(&mut output) {
                Some(step) => {
                    return Ok((
                        Self { child, output, clock_s: 0.0, simulation },
                        step.reply.roads,
                    ));
                }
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
        let step = step.ok_or_else(|| why_ended(&mut self.child, &self.simulation))?;
        self.clock_s = step.reply.clock_s;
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
fn receive(output: &mut BufReader<ChildStdout>) -> Option<Step> {
    let mut xml = Vec::new();
    loop {
        let start = xml.len();
        output.read_until(b'\n', &mut xml).ok().filter(|&count| count > 0)?;
        if xml[start..].starts_with(b"{\"") {
            let reply = serde_json::from_slice(&xml[start..]).ok()?;
            xml.truncate(start);
            // The head of the file, or a message, may come first.
            xml.drain(..memchr::memmem::find(&xml, b"<timestep").unwrap_or(start));
            return Some(Step { reply, xml });
        }
    }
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
