//! A wired network as its file gives it.

use std::collections::{BTreeMap, HashMap};

use vndn_core::{NodeId, Time};

use crate::text::{canonical_text, number};

pub const MAX_NODES: usize = 100_000;
pub(super) const MAX_LINKS: usize = 2_000_000;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Role {
    Producer,
    Consumer,
    Cache,
    /// Forwards and caches nothing.
    Router,
}

#[derive(Clone, Debug, Default)]
pub struct GraphNode {
    pub id: String,
    /// Other names that the file gives it, which other nodes may share.
    pub labels: Vec<String>,
    pub role: Option<Role>,
    /// It lies outside the network that the file maps.
    pub is_external: bool,
}

#[derive(Default)]
pub struct Graph {
    pub nodes: Vec<GraphNode>,
    /// Parallel links count as one, with the least of their delays.
    pub links: BTreeMap<(NodeId, NodeId), Option<Time>>,
    /// What the file has and a run does not use.
    pub warnings: Vec<String>,
    by_id: HashMap<String, NodeId>,
}

impl Graph {
    pub fn add(&mut self, mut node: GraphNode) -> Result<NodeId, String> {
        for name in node.labels.iter_mut().chain([&mut node.id]) {
            *name = canonical_text(name).into_owned();
        }
        if self.nodes.len() >= MAX_NODES {
            return Err(format!("the limit is {MAX_NODES} nodes"));
        }
        let number = self.nodes.len() as NodeId;
        if self.by_id.insert(node.id.clone(), number).is_some() {
            return Err(format!("two nodes have the id `{}`", node.id));
        }
        self.nodes.push(node);
        Ok(number)
    }

    pub fn find(&self, id: &str) -> Option<NodeId> {
        self.by_id.get(&*canonical_text(id)).copied()
    }

    pub(super) fn find_or_add(&mut self, id: &str) -> Result<NodeId, String> {
        self.find(id)
            .map_or_else(|| self.add(GraphNode { id: id.to_owned(), ..GraphNode::default() }), Ok)
    }

    pub(super) fn end_of_link(&self, id: &str) -> Result<NodeId, String> {
        self.find(id).ok_or_else(|| format!("a link leads to `{id}`, which is no node"))
    }

    pub fn link(&mut self, a: NodeId, b: NodeId, delay: Option<Time>) -> Result<(), String> {
        if self.links.len() >= MAX_LINKS {
            return Err(format!("the limit is {MAX_LINKS} links"));
        }
        if a != b {
            let known = self.links.entry((a.min(b), a.max(b))).or_default();
            *known = [*known, delay].into_iter().flatten().min();
        }
        Ok(())
    }
}

/// No event may take no time, so a delay of 0 becomes a microsecond.
pub(super) fn delay_of(milliseconds: f64) -> Result<Time, String> {
    match milliseconds {
        0.0..=60_000.0 => Ok(Time::from_secs(milliseconds.max(0.001) / 1e3)),
        _ => Err(format!("a delay must lie between 0 and 60000 ms, not {milliseconds} ms")),
    }
}

/// A number and its unit, which is `usual` where none is written.
pub(super) fn parse_delay(text: &str, usual: &str) -> Result<Time, String> {
    const UNITS_MS: [(&str, f64); 5] =
        [("s", 1e3), ("ms", 1.0), ("us", 1e-3), ("ns", 1e-6), ("min", 6e4)];
    let digits = text.trim_end_matches(char::is_alphabetic);
    let unit = Some(&text[digits.len()..]).filter(|it| !it.is_empty()).unwrap_or(usual);
    match UNITS_MS.iter().find(|(known, _)| known.eq_ignore_ascii_case(unit)) {
        Some((_, ms)) => delay_of(number(digits)? * ms),
        None => Err(format!("`{text}` is not a delay; write it as in 10ms")),
    }
}

impl Role {
    pub fn name(self) -> &'static str {
        match self {
            Self::Consumer => "consumer",
            Self::Cache => "cache",
            Self::Router => "router",
            Self::Producer => "producer",
        }
    }
}
