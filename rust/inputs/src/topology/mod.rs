//! Wired networks, from any kind of topology file.

mod annotated;
mod graph;
mod graphml;
mod mini_ndn;
mod rocketfuel;

use std::path::Path;

pub use self::graph::{Graph, GraphNode, MAX_NODES, Role};
use crate::text::{Columns, Start, Text};
use crate::{Error, Result};

pub fn read(path: &Path) -> Result<Graph> {
    let text = Text::open(path)?;
    let graph = if text.is_xml() { graphml::read(text)? } else { read_lines(text)? };
    if graph.links.is_empty() {
        return Err(Error::in_file(path, "it has no link; is the file cut off?"));
    }
    Ok(graph)
}

fn read_lines(text: Text) -> Result<Graph> {
    let start = Start::of(&text, &Columns::default())?;
    let has_line =
        |fits: fn(&str) -> bool| start.lines().any(|(_, line)| fits(&line.to_lowercase()));
    let name = text.path().file_name().unwrap_or_default().to_string_lossy().to_lowercase();
    if has_line(|line| line == "router") {
        annotated::read(text)
    } else if has_line(|line| {
        ["[nodes]", "[links]", "[stations]"].iter().any(|it| line.starts_with(it))
    }) {
        mini_ndn::read(text)
    } else if has_line(|line| line.contains(" @") && line.contains("->")) {
        rocketfuel::read_map(text)
    } else if name.contains("latenc") || name.contains("weight") {
        rocketfuel::read_links(text, name.contains("latenc"))
    } else {
        let problem = format!(
            "this is not a topology: {}; give GraphML, an annotated topology of ndnSIM with its \
             `router` and `link` sections, a .conf of Mini-NDN, or Rocketfuel's .cch, \
             latencies.intra or weights.intra",
            start.describe()
        );
        Err(Error::in_file(text.path(), problem))
    }
}
