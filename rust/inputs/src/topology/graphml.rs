//! GraphML, as the Internet Topology Zoo and NetworkX write it.

use std::collections::HashMap;

use vndn_core::Time;

use super::graph::{Graph, GraphNode, MAX_LINKS, MAX_NODES, Role, delay_of};
use crate::text::{Element, MAX_LINE_BYTES, Text, Xml, XmlEvent, decode, number};
use crate::{Error, Result, unknown};

const ROLES: [Role; 4] = [Role::Producer, Role::Consumer, Role::Cache, Role::Router];

/// What a node or an edge says about itself, or a `<key>` about all of them.
#[derive(Clone, Default)]
struct Properties {
    label: Option<String>,
    role: Option<Role>,
    external: Option<bool>,
    delay: Option<Time>,
}

impl Properties {
    fn set(&mut self, name: &str, text: &[u8]) -> Result<(), String> {
        let word = decode(text).trim().to_lowercase();
        match (name, word.as_str()) {
            (_, "") => {}
            ("label" | "name", _) => self.label = Some(identifier(text)),
            ("role", _) => {
                let found = ROLES.into_iter().find(|role| role.name() == word);
                self.role =
                    Some(found.ok_or_else(|| unknown("role", &word, ROLES.map(Role::name)))?);
            }
            ("internal", "true" | "false") => self.external = Some(word == "false"),
            ("internal", _) => self.external = Some(number(text)? == 0.0),
            ("delay_ms", _) => self.delay = Some(delay_of(number(text)?)?),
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

pub fn read(text: Text) -> Result<Graph> {
    let (path, mut reader) = (text.path().to_owned(), Reader::default());
    Xml::read(text, |event, depth| {
        match event {
            XmlEvent::Open(element) => reader.open(&element, depth)?,
            XmlEvent::Text(text) if reader.text.len() < MAX_LINE_BYTES => reader.text.extend(text),
            XmlEvent::Text(_) => {}
            XmlEvent::Close => reader.close(depth)?,
        }
        Ok(true)
    })?;
    reader.into_graph().map_err(|problem| Error::in_file(&path, problem))
}

impl Reader {
    fn open(&mut self, element: &Element, depth: usize) -> Result<(), String> {
        let attribute = |name: &str| {
            let [value] = element.attributes([name])?;
            let missing = || format!("the <{}> has no `{name}`", element.name());
            value.as_deref().map(identifier).ok_or_else(missing)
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
            ("node", 3) => self.nodes.push((attribute("id")?, self.defaults.clone())),
            ("edge", 3) => {
                self.edges
                    .push(([attribute("source")?, attribute("target")?], self.defaults.clone()));
            }
            // yEd keeps a label deep inside a node's drawing.
            ("nodelabel", 5..) => self.value = Some(("label".into(), depth, false)),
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
            let advice = |name| format!("`{name}` is not read; call a link's delay `delay_ms`");
            graph.warnings.extend(self.keys.values().filter(is_a_delay).min().map(advice));
        }
        for (id, Properties { label, role, external, .. }) in self.nodes {
            let (labels, is_external) = (label.into_iter().collect(), external == Some(true));
            graph.add(GraphNode { id, labels, role, is_external })?;
        }
        for ([source, target], Properties { delay, .. }) in self.edges {
            graph.link(graph.end_of_link(&source)?, graph.end_of_link(&target)?, delay)?;
        }
        Ok(graph)
    }
}

fn identifier(bytes: &[u8]) -> String {
    decode(bytes).trim().to_owned()
}
