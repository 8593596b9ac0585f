//! The options that the installed SUMO has, as it lists them itself.

use std::path::Path;
use std::sync::OnceLock;

use itertools::chain;

use super::program::run_tool;
use crate::text::{Text, Xml, XmlEvent, decode};
use crate::{Error, Result};

/// The topics whose options decide what SUMO writes, shows or listens to, and not the traffic.
const OUTWARD_TOPICS: [&str; 8] = [
    "configuration",
    "output",
    "report",
    "fcd_device",
    "tripinfo_device",
    "traci_server",
    "gui_only",
    "random_number",
];

pub struct SumoOption {
    /// The first is its own, and the others are synonyms.
    pub names: Vec<String>,
    pub is_file: bool,
    pub shapes_traffic: bool,
}

pub fn find(name: &str) -> Result<Option<&'static SumoOption>> {
    static OPTIONS: OnceLock<Result<Vec<SumoOption>>> = OnceLock::new();
    let all = OPTIONS.get_or_init(ask).as_ref().map_err(Error::clone)?;
    let with = |is_same: fn(&str, &str) -> bool| {
        all.iter().find(|option| option.names.iter().any(|its| is_same(its, name)))
    };
    Ok(with(|a, b| a == b).or_else(|| with(str::eq_ignore_ascii_case)))
}

fn ask() -> Result<Vec<SumoOption>> {
    let template = run_tool("sumo", &["--save-template", "stdout"], Path::new("/"))?;
    let text = Text::new(Path::new("SUMO's list of options"), std::io::Cursor::new(template));
    let (mut options, mut is_outward) = (Vec::new(), false);
    let read = Xml::read(text?, |event, depth| {
        match (event, depth) {
            (XmlEvent::Open(topic), 2) => is_outward = OUTWARD_TOPICS.iter().any(|it| topic.is(it)),
            (XmlEvent::Open(option), 3) => {
                let [synonyms, kind] = option.attributes(["synonymes", "type"])?;
                let (name, synonyms) = (option.name(), synonyms.unwrap_or_default());
                // The seed is ours, but the number of generators changes the traffic.
                let shapes_traffic =
                    !is_outward && !name.contains("output") || name == "thread-rngs";
                let synonyms = decode(&synonyms);
                let names = chain([name], synonyms.split_whitespace().map(String::from)).collect();
                let is_file = kind.is_some_and(|kind| *kind == *b"FILE");
                options.push(SumoOption { names, is_file, shapes_traffic });
            }
            _ => {}
        }
        Ok(true)
    });
    read.map(|()| options).map_err(|error| Error::Run(error.to_string()))
}
