//! A user's SUMO configuration, cut down to the options that shape the traffic. Its outputs, their
//! filters and its TraCI port never reach SUMO.

use std::fs::{self, File};
use std::io::{BufWriter, Write};
use std::path::{Path, PathBuf};

use itertools::Itertools;
use percent_encoding::percent_decode_str;

use super::survey::{HIDING_KEYS, Survey, is_true};
use super::{Simulation, network, options};
use crate::files::Digest;
use crate::scratch::Scratch;
use crate::text::{Text, Xml, XmlEvent, decode, refuse_pointer};
use crate::trace::{Network, Part, Projection, Trace};
use crate::{Error, Result};

const MAX_INPUT_FILES: usize = 1000;

#[derive(Default)]
pub struct Configuration {
    path: PathBuf,
    folder: PathBuf,
    values: Vec<(String, String)>,
    /// Options that name files, which are relative to `folder`.
    files: Vec<(String, Vec<String>)>,
    awaits_client: bool,
    /// Its own FCD output would be in degrees.
    asks_for_degrees: bool,
}

impl Configuration {
    pub fn read(path: &Path) -> Result<Self> {
        let whole = std::path::absolute(path).map_err(|error| Error::in_file(path, error))?;
        let folder = whole.parent().unwrap_or(&whole).to_owned();
        let mut kept = Self { path: path.to_owned(), folder, ..Self::default() };
        for (name, value) in written_options(path)? {
            let value = with_environment(&value);
            match options::find(&name)? {
                Some(option) if !option.shapes_traffic => {
                    kept.awaits_client |= option.names[0] == "remote-port" && value != "0";
                    kept.asks_for_degrees |= option.names[0] == "fcd-output.geo" && is_true(&value);
                }
                Some(option) if option.is_file => {
                    let names = value.split(',').map(str::trim).filter(|name| !name.is_empty());
                    let names =
                        names.map(|name| percent_decode_str(name).decode_utf8_lossy().into());
                    kept.files.push((option.names[0].clone(), names.collect()));
                }
                Some(option) => kept.values.push((option.names[0].clone(), value)),
                // For SUMO to refuse, in its own words.
                None => kept.values.push((name, value)),
            }
        }
        Ok(kept)
    }

    /// Covers its options, the files that they name, and the files that those include.
    pub fn digest(&self) -> Result<Digest> {
        let options = (&self.values, &self.files, self.awaits_client, self.asks_for_degrees);
        let options = Digest::new().with(format!("{options:?}"));
        self.inputs()?.iter().try_fold(options, |digest, (file, _)| digest.with_file(file))
    }

    /// Runs it to the end of `part`, or to its own.
    pub fn simulate(&self, seed: u64, part: &Part) -> Result<Trace> {
        let mut trace = self.simulation()?.run(seed, part)?;
        trace.census.has_parking = self.inputs()?.iter().any(|(_, survey)| survey.has_parking);
        if let Some(file) = self.network_file().filter(|_| trace.ground.is_from_roads) {
            trace.ground = network::ground(&file, &trace.frame)?;
        }
        if self.awaits_client {
            trace.warnings.push(format!(
                "{}: it runs without its `remote-port`, so whatever a TraCI client would do is missing",
                self.path.display()
            ));
        }
        Ok(trace)
    }

    pub fn simulation(&self) -> Result<Simulation> {
        let scratch = Scratch::folder()?;
        let mut arguments: Vec<String> =
            self.values.iter().map(|(name, value)| format!("--{name}={value}")).collect();
        let mut hiding = self.inputs()?;
        let surveys = || hiding.iter().map(|(_, survey)| survey);
        let classes = surveys().flat_map(|it| it.classes.iter().cloned()).collect();
        let location = surveys().find_map(|it| it.location.clone());
        if let Some(Err(problem)) =
            location.as_ref().filter(|_| self.asks_for_degrees).map(Projection::of)
        {
            return Err(Error::in_file(
                &self.path,
                format!("{problem}; remove `fcd-output.geo`, and give places in metres"),
            ));
        }
        // Whether the network is damaged is for SUMO to say.
        let levels_m =
            self.network_file().and_then(|file| network::levels_m(&file).ok()).unwrap_or_default();
        let network = location.map(|location| Network {
            location,
            is_geographic: self.asks_for_degrees,
            levels_m,
        });
        hiding.retain(|(_, survey)| survey.hides_vehicles);
        for (option, names) in &self.files {
            let mut names = names.clone();
            for name in &mut names {
                let file = self.folder.join(&name);
                let is_plain =
                    |(its, survey): &(PathBuf, Survey)| *its == file && survey.includes.is_empty();
                if let Some(at) = hiding.iter().position(is_plain) {
                    let copy = scratch.path().join(format!("shown-{}.xml", hiding.len()));
                    copy_without_hiding(&hiding.remove(at).0, &copy)?;
                    *name = copy.display().to_string();
                }
            }
            arguments.push(format!("--{option}={}", names.join(",")));
        }
        if let Some((file, _)) = hiding.first() {
            let problem = format!(
                "it keeps vehicles out of SUMO's output; remove its {}",
                HIDING_KEYS.join(", ")
            );
            return Err(Error::in_file(file, problem));
        }
        let (folder, source, classes) = (self.folder.clone(), self.path.clone(), Some(classes));
        Ok(Simulation { arguments, folder, scratch, source, classes, network })
    }

    fn network_file(&self) -> Option<PathBuf> {
        let (_, names) = self.files.iter().find(|(option, _)| option == "net-file")?;
        Some(self.folder.join(names.first()?))
    }

    fn inputs(&self) -> Result<Vec<(PathBuf, Survey)>> {
        let named = self.files.iter().flat_map(|(_, names)| names);
        let mut waiting: Vec<PathBuf> = named.map(|name| self.folder.join(name)).collect();
        let mut inputs = Vec::new();
        while let Some(file) = waiting.pop() {
            if inputs.len() + waiting.len() > MAX_INPUT_FILES {
                let problem = format!("it includes more than the limit of {MAX_INPUT_FILES} files");
                return Err(Error::in_file(&self.path, problem));
            }
            if let Ok(entries) = fs::read_dir(&file) {
                let files = entries.flatten().map(|it| it.path()).filter(|it| it.is_file());
                waiting.extend(files.sorted());
            } else if file.exists() {
                refuse_pointer(&file)?;
                let survey = Survey::of(&file);
                waiting.extend(survey.includes.iter().cloned());
                inputs.push((file, survey));
            }
            // Whether a file may be missing is for SUMO to say.
        }
        Ok(inputs)
    }
}

/// As in SUMO, an option is any element with a `value`, a `v` or text.
fn written_options(path: &Path) -> Result<Vec<(String, String)>> {
    let (mut options, mut open, mut text) = (Vec::new(), None, Vec::new());
    Xml::read(Text::open(path)?, |event, _| {
        match event {
            XmlEvent::Open(element) => {
                let value = element.attributes(["value", "v"])?.into_iter().flatten().next();
                options.extend(value.map(|value| (element.name(), decode(&value).into_owned())));
                (open, text) = (Some(element.name()), Vec::new());
            }
            XmlEvent::Text(part) if open.is_some() => text.extend(part),
            XmlEvent::Close => {
                options.extend(open.take().map(|name| (name, decode(&text).trim().into())))
            }
            _ => {}
        }
        Ok(true)
    })?;
    options.retain(|(_, value)| !value.is_empty());
    Ok(options)
}

/// SUMO replaces `${NAME}`, and `~` at the start of each name in a list.
fn with_environment(value: &str) -> String {
    let variable = |name: &str| std::env::var(name).unwrap_or_default();
    let mut parts = value.split("${");
    let mut whole = parts.next().unwrap_or_default().to_owned();
    for part in parts {
        whole += &part
            .split_once('}')
            .map_or(format!("${{{part}"), |(name, rest)| variable(name) + rest);
    }
    let at_home =
        |name: &str| name.strip_prefix('~').map_or(name.into(), |rest| variable("HOME") + rest);
    whole.split(',').map(at_home).join(",")
}

fn copy_without_hiding(file: &Path, copy: &Path) -> Result<()> {
    let unwritable = |error| Error::writing(copy, error);
    let mut out = BufWriter::new(File::create(copy).map_err(unwritable)?);
    Text::open(file)?.each_line(|line, number| {
        // The copy is UTF-8, whatever the declaration says.
        let declared = line.split_once("?>").filter(|_| number == 1 && line.starts_with("<?xml"));
        let line = declared.map_or(line, |(_, rest)| rest).to_owned();
        let line = HIDING_KEYS.iter().fold(line, |line, key| line.replace(key, "unused"));
        writeln!(out, "{line}").map_err(|error| unwritable(error).to_string())
    })?;
    out.flush().map_err(unwritable)
}
