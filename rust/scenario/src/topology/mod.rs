//! Wired networks: who is a producer, a consumer or a cache, and the shortest paths between them.

mod graphml;
mod paths;

use std::collections::BTreeMap;

use vndn_core::Time;
use vndn_core::engine::{NodeId, Routes};

use crate::settings::{NodeName, Wired};
use crate::{Error, Result, unknown};

const MAX_NODES: usize = 100_000;
/// Each node keeps a route to each producer.
const MAX_ROUTES: usize = 50_000_000;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Role {
    Producer,
    Consumer,
    Cache,
    /// Forwards and caches nothing.
    Router,
}

/// A graph as its file gives it.
#[derive(Default)]
struct Graph {
    names: Vec<String>,
    roles: Vec<Option<Role>>,
    /// Parallel links count as one, with the least of their delays.
    links: BTreeMap<(NodeId, NodeId), Option<Time>>,
    /// An attribute that looks like a delay, but has no known unit.
    ignored_delay: Option<String>,
}

#[derive(Clone, Copy, Debug)]
pub struct Link {
    pub to: NodeId,
    pub delay: Time,
}

#[derive(Debug)]
pub struct Topology {
    pub roles: Vec<Role>,
    /// Each node's links, by rising neighbour.
    pub links: Vec<Vec<Link>>,
    pub routes: Vec<Routes>,
    /// From any consumer to any producer and back.
    pub longest_round_trip: Time,
    pub warnings: Vec<String>,
}

impl Topology {
    pub fn load(wired: &Wired, with_betweenness: bool) -> Result<Self> {
        let path = wired.topology.clone().unwrap_or_default();
        let graph = if wired.is_tree() { tree(wired)? } else { graphml::read(&path)? };
        Self::new(&graph, wired, with_betweenness).map_err(|problem| Error::in_file(&path, problem))
    }

    pub fn with_role(&self, role: Role) -> impl Iterator<Item = NodeId> {
        (0..).zip(&self.roles).filter(move |(_, its)| **its == role).map(|(node, _)| node)
    }

    fn new(graph: &Graph, wired: &Wired, with_betweenness: bool) -> Result<Self, String> {
        let roles = assign_roles(graph, wired)?;
        let mut links = vec![Vec::new(); roles.len()];
        for (&(a, b), delay) in &graph.links {
            let external = [a, b].iter().any(|&end| roles[end as usize] == Role::Producer);
            let usual = if external { wired.producer_delay } else { wired.delay };
            let delay = delay.unwrap_or(Time::from_secs(usual));
            links[a as usize].push(Link { to: b, delay });
            links[b as usize].push(Link { to: a, delay });
        }
        let file = wired.topology.clone().unwrap_or_default();
        let warn = |name| {
            format!("{}: `{name}` is not read; call a link's delay `delay_ms`", file.display())
        };
        let warnings = graph.ignored_delay.iter().map(warn).collect();
        let mut topology =
            Self { roles, links, routes: Vec::new(), longest_round_trip: Time::ZERO, warnings };
        let producers: Vec<NodeId> = topology.with_role(Role::Producer).collect();
        if producers.len() * topology.roles.len() > MAX_ROUTES {
            return Err(format!("nodes times producers is past the limit of {MAX_ROUTES}"));
        }
        let betweenness = match with_betweenness {
            true => paths::betweenness(&topology.links),
            false => vec![0.0; topology.roles.len()],
        };
        let mut routes: Vec<Routes> = betweenness
            .into_iter()
            .map(|betweenness| Routes { to_producers: Vec::new(), betweenness })
            .collect();
        let mut longest = Time::ZERO;
        for producer in producers {
            let paths = paths::towards(producer, &topology);
            for consumer in topology.with_role(Role::Consumer) {
                let (_, delay) = paths[consumer as usize].ok_or_else(|| {
                    let [from, to] = [consumer, producer].map(|node| &graph.names[node as usize]);
                    format!(
                        "consumer `{from}` has no path to producer `{to}` within {} hops that \
                         avoids other producers; link them, or change their roles",
                        paths::MAX_HOPS
                    )
                })?;
                longest = longest.max(delay + delay);
            }
            for (routes, path) in routes.iter_mut().zip(paths) {
                routes.to_producers.push(path.map(|(route, _)| route));
            }
        }
        (topology.routes, topology.longest_round_trip) = (routes, longest);
        Ok(topology)
    }
}

/// The scenario's lists come first, then the file's roles; of the rest, a node with one link is a
/// consumer and any other a cache.
fn assign_roles(graph: &Graph, wired: &Wired) -> Result<Vec<Role>, String> {
    let mut degrees = vec![0; graph.names.len()];
    for &(a, b) in graph.links.keys() {
        degrees[a as usize] += 1;
        degrees[b as usize] += 1;
    }
    let lists = [(Role::Producer, &wired.producers), (Role::Consumer, &wired.consumers)];
    let is_listed = |role: Role| lists.iter().any(|(its, list)| *its == role && list.is_some());
    let role_of = |(given, &degree): (&Option<Role>, &u32)| {
        let by_degree = (degree == 1).then_some(Role::Consumer);
        [*given, by_degree].into_iter().flatten().find(|&it| !is_listed(it)).unwrap_or(Role::Cache)
    };
    let mut roles: Vec<Role> = graph.roles.iter().zip(&degrees).map(role_of).collect();
    let index: BTreeMap<&str, usize> = graph.names.iter().map(String::as_str).zip(0..).collect();
    for (role, list) in lists {
        for NodeName(name) in list.iter().flatten() {
            let node = *index.get(name.as_str()).ok_or_else(|| {
                unknown(
                    "node in `wired.producers` or `wired.consumers`",
                    name,
                    index.keys().copied(),
                )
            })?;
            if roles[node] != role && is_listed(roles[node]) {
                return Err(format!("node `{name}` is listed as both a producer and a consumer"));
            }
            roles[node] = role;
        }
    }
    for (role, word) in [(Role::Producer, "producer"), (Role::Consumer, "consumer")] {
        if !roles.contains(&role) {
            return Err(format!(
                "no node is a {word}; list some under `wired.{word}s`, or give nodes a `role`"
            ));
        }
    }
    Ok(roles)
}

/// A producer above a full tree of caches, whose leaves each serve as many consumers as a cache
/// has children. Nodes are numbered from the top.
fn tree(wired: &Wired) -> Result<Graph> {
    let mut graph = Graph::default();
    graph.roles.push(Some(Role::Producer));
    let mut level = 0..1;
    for depth in 0..=wired.tree_depth {
        let children = if depth == 0 { 1 } else { wired.tree_branching };
        let role = if depth < wired.tree_depth { Role::Cache } else { Role::Consumer };
        let first = graph.roles.len() as NodeId;
        for parent in level.flat_map(|parent| std::iter::repeat_n(parent, children as usize)) {
            if graph.roles.len() == MAX_NODES {
                return Err(Error::Input(format!(
                    "the tree is past the limit of {MAX_NODES} nodes; lower `wired.tree_depth`"
                )));
            }
            graph.links.insert((parent, graph.roles.len() as NodeId), None);
            graph.roles.push(Some(role));
        }
        level = first..graph.roles.len() as NodeId;
    }
    graph.names = (0..graph.roles.len()).map(|node| node.to_string()).collect();
    Ok(graph)
}
