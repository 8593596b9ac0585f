//! GraphML, as the Internet Topology Zoo and NetworkX write it.

use std::collections::HashMap;
use std::path::Path;

use vndn_core::Time;
use vndn_core::engine::NodeId;

use super::{Graph, MAX_NODES, Role};
use crate::input::{Element, MAX_LINE_BYTES, Text, Xml, XmlEvent, number};
use crate::{Error, Result, unknown};

const MAX_LINKS: usize = 2_000_000;
const ROLES: [(&str, Role); 4] = [
    ("producer", Role::Producer),
    ("consumer", Role::Consumer),
    ("cache", Role::Cache),
    ("router", Role::Router),
];

/// What a node or an edge says about itself, or a `<key>` about all of them.
#[derive(Clone, Copy, Default)]
struct Properties {
    role: Option<Role>,
    external: Option<bool>,
    delay: Option<Time>,
}

impl Properties {
    fn set(&mut self, name: &str, text: &[u8]) -> Result<(), String> {
        let word = String::from_utf8_lossy(text).trim().to_lowercase();
        match (name, word.as_str()) {
            (_, "") => {}
            ("role", _) => {
                let found = ROLES.iter().find(|(name, _)| *name == word);
                let names = ROLES.map(|(name, _)| name);
                self.role = Some(found.ok_or_else(|| unknown("role", &word, names))?.1);
            }
            ("internal", "true" | "false") => self.external = Some(word == "false"),
            ("internal", _) => self.external = Some(number(text)? == 0.0),
            ("delay_ms", _) => match number(text)? {
                ms @ 0.001..=60_000.0 => self.delay = Some(Time::from_secs(ms / 1e3)),
                ms => return Err(format!("delay_ms must lie between 0.001 and 60000, not {ms}")),
            },
            _ => {}
        }
        Ok(())
    }
}

#[derive(Default)]
struct Reader {
    /// The attribute that each key id stands for.
    keys: HashMap<String, String>,
    defaults: Properties,
    nodes: Vec<(String, Properties)>,
    edges: Vec<([String; 2], Properties)>,
    in_edge: bool,
    graphs: u32,
    last_key: String,
    /// The attribute whose text is being read, the depth of its element, and whether it is a default.
    value: Option<(String, usize, bool)>,
    text: Vec<u8>,
}

pub fn read(path: &Path) -> Result<Graph> {
    let mut reader = Reader::default();
    Xml::read(Text::open(path)?, |event, depth| {
        match event {
            XmlEvent::Open(element) => reader.open(&element, depth)?,
            XmlEvent::Text(text) if reader.text.len() < MAX_LINE_BYTES => reader.text.extend(text),
            XmlEvent::Text(_) => {}
            XmlEvent::Close => reader.close(depth)?,
        }
        Ok(true)
    })?;
    reader.into_graph().map_err(|problem| Error::in_file(path, problem))
}

impl Reader {
    fn open(&mut self, element: &Element, depth: usize) -> Result<(), String> {
        let attribute = |name: &str| {
            let [value] = element.attributes([name])?;
            let missing = || format!("the <{}> has no `{name}`", element.name());
            value.map(identifier).ok_or_else(missing)
        };
        match (element.name().to_lowercase().as_str(), depth) {
            ("graphml", 1) => {}
            (name, 1) => {
                return Err(format!("<{name}> is not GraphML, which starts with <graphml>"));
            }
            ("key", 2) => {
                let id = attribute("id")?;
                self.last_key = attribute("attr.name").unwrap_or(id.clone()).to_lowercase();
                self.keys.insert(id, self.last_key.clone());
            }
            ("default", 3) => self.value = Some((self.last_key.clone(), depth, true)),
            ("graph", 2) if self.graphs == 0 => self.graphs += 1,
            ("graph" | "hyperedge", _) => return Err("keep to one graph of plain edges".into()),
            ("node", 3) => self.nodes.push((attribute("id")?, self.defaults)),
            ("edge", 3) => {
                self.edges.push(([attribute("source")?, attribute("target")?], self.defaults));
            }
            ("data", 4) => {
                let key = attribute("key")?;
                let name = self.keys.get(&key).cloned().unwrap_or(key.to_lowercase());
                self.value = Some((name, depth, false));
            }
            _ => {}
        }
        if depth == 3 {
            self.in_edge = element.is("edge");
        }
        self.text.clear();
        if self.nodes.len() > MAX_NODES || self.edges.len() > MAX_LINKS {
            return Err(format!("the limit is {MAX_NODES} nodes and {MAX_LINKS} edges"));
        }
        Ok(())
    }

    fn close(&mut self, depth: usize) -> Result<(), String> {
        let Some((name, _, is_default)) = self.value.take_if(|value| value.1 == depth) else {
            return Ok(());
        };
        let properties = match (is_default, self.in_edge) {
            (true, _) => Some(&mut self.defaults),
            (false, true) => self.edges.last_mut().map(|(_, properties)| properties),
            (false, false) => self.nodes.last_mut().map(|(_, properties)| properties),
        };
        properties.map_or(Ok(()), |properties| properties.set(&name, &self.text))
    }

    fn into_graph(self) -> Result<Graph, String> {
        let mut graph = Graph::default();
        let has = |name: &str| self.keys.values().any(|key| key == name);
        if !has("delay_ms") {
            let is_a_delay = |key: &&String| key.contains("delay") || key.contains("latency");
            graph.ignored_delay = self.keys.values().filter(is_a_delay).min().cloned();
        }
        let mut index = HashMap::new();
        for (node, (name, properties)) in (0..).zip(self.nodes) {
            if index.insert(name.clone(), node).is_some() {
                return Err(format!("two nodes have the id `{name}`"));
            }
            let external = (properties.external == Some(true)).then_some(Role::Producer);
            graph.roles.push(properties.role.or(external));
            graph.names.push(name);
        }
        for ([source, target], Properties { delay, .. }) in self.edges {
            let find = |name: &String| -> Result<NodeId, String> {
                index
                    .get(name)
                    .copied()
                    .ok_or_else(|| format!("an edge leads to `{name}`, which is no node"))
            };
            let (a, b) = (find(&source)?, find(&target)?);
            if a != b {
                let known = graph.links.entry((a.min(b), a.max(b))).or_default();
                *known = [*known, delay].into_iter().flatten().min();
            }
        }
        Ok(graph)
    }
}

/// Ids in a legacy code page stay distinct, which replacement characters would not let them.
fn identifier(bytes: &[u8]) -> String {
    let legacy = |_| encoding_rs::WINDOWS_1252.decode(bytes).0.into_owned();
    str::from_utf8(bytes.trim_ascii()).map_or_else(legacy, str::to_owned)
}
