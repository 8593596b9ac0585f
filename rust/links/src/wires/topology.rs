//! Wired networks: who is a producer, a consumer or a cache, and the shortest paths between them.

use vndn_core::engine::Routes;
use vndn_core::{NodeId, Time};
use vndn_inputs::topology::{Graph, GraphNode, MAX_NODES, Role};
use vndn_inputs::{Error, Result};

use super::keys::Wired;
use super::paths::{self, Link};
use super::roles;

/// Each node keeps a route to each producer.
const MAX_ROUTES: usize = 50_000_000;

#[derive(Debug)]
pub struct Topology {
    pub roles: Vec<Role>,
    /// The ids that the file gives the nodes.
    pub ids: Vec<String>,
    /// Each node's links, by rising neighbour.
    pub links: Vec<Vec<Link>>,
    pub routes: Vec<Routes>,
    /// The longest delay from any consumer to any producer and back.
    pub longest_round_trip: Time,
    pub warnings: Vec<String>,
}

impl Topology {
    pub fn load(wired: &Wired, with_betweenness: bool) -> Result<Self> {
        let path = wired.topology.clone().unwrap_or_default();
        let graph =
            if wired.is_tree() { tree(wired)? } else { vndn_inputs::topology::read(&path)? };
        Self::new(graph, wired, with_betweenness).map_err(|problem| Error::in_file(&path, problem))
    }

    pub fn with_role(&self, role: Role) -> impl Iterator<Item = NodeId> {
        (0..).zip(&self.roles).filter(move |(_, its)| **its == role).map(|(node, _)| node)
    }

    fn new(mut graph: Graph, wired: &Wired, with_betweenness: bool) -> Result<Self, String> {
        let roles = roles::assign(&mut graph, wired)?;
        let ids = graph.nodes.iter().map(|node| node.id.clone()).collect();
        let mut links = vec![Vec::new(); roles.len()];
        for (&(a, b), delay) in &graph.links {
            let external = [a, b].iter().any(|&end| roles[end as usize] == Role::Producer);
            let usual = if external { wired.producer_delay } else { wired.delay };
            let delay = delay.unwrap_or(Time::from_secs(usual));
            links[a as usize].push(Link { to: b, delay });
            links[b as usize].push(Link { to: a, delay });
        }
        let file = wired.topology.clone().unwrap_or_default();
        let warnings =
            graph.warnings.iter().map(|it| format!("{}: {it}", file.display())).collect();
        let mut topology = Self {
            roles,
            ids,
            links,
            routes: Vec::new(),
            longest_round_trip: Time::ZERO,
            warnings,
        };
        let producers: Vec<NodeId> = topology.with_role(Role::Producer).collect();
        if producers.len() * topology.roles.len() > MAX_ROUTES {
            return Err(format!("nodes times producers is past the limit of {MAX_ROUTES}"));
        }
        let betweenness = if with_betweenness {
            paths::betweenness(&topology.links)
        } else {
            vec![0.0; topology.roles.len()]
        };
        let mut routes: Vec<Routes> = betweenness
            .into_iter()
            .map(|betweenness| Routes { to_producers: Vec::new(), betweenness })
            .collect();
        let mut longest = Time::ZERO;
        for producer in producers {
            let paths = paths::towards(producer, &topology.roles, &topology.links);
            for consumer in topology.with_role(Role::Consumer) {
                let (_, delay) = paths[consumer as usize].ok_or_else(|| {
                    let [from, to] =
                        [consumer, producer].map(|node| &graph.nodes[node as usize].id);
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

/// A producer above a full tree of caches, whose leaves each serve as many consumers as a cache
/// has children. Nodes are numbered from the top.
fn tree(wired: &Wired) -> Result<Graph> {
    let add = |graph: &mut Graph, role, parent: Option<NodeId>| {
        let id = graph.nodes.len().to_string();
        let node = graph.add(GraphNode { id, role: Some(role), ..GraphNode::default() });
        node.and_then(|node| graph.link(parent.unwrap_or(node), node, None)).map_err(|_| {
            Error::Input(format!(
                "the tree is past the limit of {MAX_NODES} nodes; lower `wired.tree_depth`"
            ))
        })
    };
    let (mut graph, mut level) = (Graph::default(), 0..1);
    add(&mut graph, Role::Producer, None)?;
    for depth in 0..=wired.tree_depth {
        let children = if depth == 0 { 1 } else { wired.tree_branching };
        let role = if depth < wired.tree_depth { Role::Cache } else { Role::Consumer };
        let first = graph.nodes.len() as NodeId;
        for parent in level.flat_map(|parent| std::iter::repeat_n(parent, children as usize)) {
            add(&mut graph, role, Some(parent))?;
        }
        level = first..graph.nodes.len() as NodeId;
    }
    Ok(graph)
}
