//! Who is a producer, a consumer or a cache.

use vndn_config::Name;
use vndn_core::NodeId;
use vndn_inputs::topology::{Graph, GraphNode, Role};
use vndn_inputs::unknown;

use super::keys::Wired;

struct Assignment<'a> {
    graph: &'a mut Graph,
    roles: Vec<Role>,
    /// Whether the scenario or the file gives the role, so that no rule may change it.
    is_stated: Vec<bool>,
    neighbours: Vec<Vec<usize>>,
}

/// The scenario's lists come first, then the file's roles; of the rest, an external node is a
/// producer, a node with one link a consumer, and any other a cache. Where that gives no working
/// network, nodes are left out or added, and the graph's warnings say which.
pub fn assign(graph: &mut Graph, wired: &Wired) -> Result<Vec<Role>, String> {
    let mut neighbours = vec![Vec::new(); graph.nodes.len()];
    for &(a, b) in graph.links.keys() {
        neighbours[a as usize].push(b as usize);
        neighbours[b as usize].push(a as usize);
    }
    let lists = [(Role::Producer, &wired.producers), (Role::Consumer, &wired.consumers)];
    let is_listed = |role: Role| lists.iter().any(|(its, list)| *its == role && list.is_some());
    let role_of = |(node, links): (&GraphNode, &Vec<usize>)| {
        let given = node.role.or(node.is_external.then_some(Role::Producer));
        let by_degree = (links.len() == 1).then_some(Role::Consumer);
        let role = [given, by_degree].into_iter().flatten().find(|&it| !is_listed(it));
        (role.unwrap_or(Role::Cache), role.is_some() && role == node.role)
    };
    let (mut roles, mut is_stated): (Vec<_>, Vec<_>) =
        graph.nodes.iter().zip(&neighbours).map(role_of).unzip();
    for (role, list) in lists {
        if list.as_ref().is_some_and(Vec::is_empty) {
            return Err(
                "`wired.producers` and `wired.consumers` cannot be empty; list a node".into()
            );
        }
        for Name(name) in list.iter().flatten() {
            let node = find(graph, name)?;
            if roles[node] != role && is_listed(roles[node]) {
                return Err(format!("node `{name}` is listed as both a producer and a consumer"));
            }
            (roles[node], is_stated[node]) = (role, true);
        }
    }
    let mut assignment = Assignment { graph, roles, is_stated, neighbours };
    assignment.complete(wired.producers.is_none() && wired.consumers.is_none())?;
    Ok(assignment.roles)
}

/// Finds a node by id, or else by label, or else by either in another case.
fn find(graph: &Graph, name: &str) -> Result<usize, String> {
    let name = &vndn_inputs::text::canonical_text(name);
    if let Some(node) = graph.find(name) {
        return Ok(node as usize);
    }
    fn names(node: &GraphNode) -> impl Iterator<Item = &str> {
        node.labels.iter().chain([&node.id]).map(String::as_str)
    }
    let called = |is_name: &dyn Fn(&str) -> bool| {
        (0..graph.nodes.len())
            .filter(|&node| names(&graph.nodes[node]).any(is_name))
            .collect::<Vec<_>>()
    };
    let exact = Some(called(&|it| it == name)).filter(|nodes| !nodes.is_empty());
    match exact.unwrap_or_else(|| called(&|it| it.to_lowercase() == name.to_lowercase()))[..] {
        [node] => Ok(node),
        [] => Err(unknown(
            "node in `wired.producers` or `wired.consumers`",
            name,
            graph.nodes.iter().flat_map(names),
        )),
        ref several => {
            let ids: Vec<&str> = several.iter().take(10).map(|&it| &*graph.nodes[it].id).collect();
            Err(format!(
                "{} nodes are called `{name}`; give an id, such as {}",
                several.len(),
                ids.join(", ")
            ))
        }
    }
}

impl Assignment<'_> {
    /// `is_free` says that the scenario lists no node.
    fn complete(&mut self, is_free: bool) -> Result<(), String> {
        let served = self.served();
        let consumers = self.with_role(Role::Consumer);
        let producers = self.with_role(Role::Producer);
        if !consumers.is_empty() && !producers.is_empty() && consumers.iter().all(|&it| served[it])
        {
            return Ok(());
        }
        let core = self.core();
        let touches_core = |node: usize| self.neighbours[node].iter().any(|&next| core[next]);
        let (near, far): (Vec<_>, Vec<_>) = producers.iter().partition(|&&it| touches_core(it));
        let mut left_out =
            if is_free || !near.is_empty() { self.leave_out(far) } else { Vec::new() };
        if self.with_role(Role::Producer).is_empty() {
            let links = |&node: &usize| self.neighbours[node].len();
            let hub = (0..core.len())
                .rev()
                .filter(|&it| core[it])
                .max_by_key(links)
                .ok_or("it has only external nodes")?;
            if !self.is_stated[hub] {
                self.roles[hub] = Role::Cache;
            }
            self.attach(hub, Role::Producer)?;
            self.graph.warnings.push(format!(
                "no node is a producer, so one is attached to {}, which has the most links; choose \
                 others with `wired.producers`",
                self.describe(&[hub])
            ));
        }
        let served = self.served();
        let caches: Vec<usize> =
            self.with_role(Role::Cache).into_iter().filter(|&it| served[it]).collect();
        let (near, far): (Vec<_>, Vec<_>) =
            self.with_role(Role::Consumer).iter().partition(|&&it| served[it]);
        if !near.is_empty() || !caches.is_empty() {
            left_out.extend(self.leave_out(far));
        }
        if !left_out.is_empty() {
            let warning = format!(
                "no path joins the main network to {}, so they take no part",
                self.describe(&left_out)
            );
            self.graph.warnings.push(warning);
        }
        if self.with_role(Role::Consumer).is_empty() {
            if caches.is_empty() {
                return Err("no node is a consumer; list some under `wired.consumers`".into());
            }
            caches.iter().try_for_each(|&cache| self.attach(cache, Role::Consumer))?;
            self.graph.warnings.push(format!(
                "no node is a consumer, so one is attached to each cache: {}; choose others with \
                 `wired.consumers`",
                self.describe(&caches)
            ));
        }
        Ok(())
    }

    fn with_role(&self, role: Role) -> Vec<usize> {
        (0..self.roles.len()).filter(|&node| self.roles[node] == role).collect()
    }

    /// For each node but a producer, the first node of the part that it can reach without one.
    fn parts(&self) -> Vec<Option<usize>> {
        let mut parts = vec![None; self.roles.len()];
        for first in 0..parts.len() {
            let mut waiting = vec![first];
            while let Some(node) = waiting.pop() {
                if parts[node].is_none() && self.roles[node] != Role::Producer {
                    parts[node] = Some(first);
                    waiting.extend(&self.neighbours[node]);
                }
            }
        }
        parts
    }

    /// Whether each node has a path to every producer.
    fn served(&self) -> Vec<bool> {
        let (parts, producers) = (self.parts(), self.with_role(Role::Producer));
        let mut reached = vec![0; parts.len()];
        for &producer in &producers {
            let touched = self.neighbours[producer].iter().filter_map(|&next| parts[next]);
            touched
                .collect::<std::collections::BTreeSet<_>>()
                .into_iter()
                .for_each(|part| reached[part] += 1);
        }
        parts.iter().map(|part| part.is_some_and(|part| reached[part] == producers.len())).collect()
    }

    /// Whether each node is in the part with the most stated consumers, or else the most nodes.
    fn core(&self) -> Vec<bool> {
        let parts = self.parts();
        let mut sizes = vec![(0, 0); parts.len()];
        for (node, part) in
            parts.iter().enumerate().filter_map(|(node, part)| Some((node, (*part)?)))
        {
            sizes[part].0 +=
                usize::from(self.is_stated[node] && self.roles[node] == Role::Consumer);
            sizes[part].1 += 1;
        }
        let largest = (0..parts.len()).rev().max_by_key(|&part| sizes[part]);
        parts.iter().map(|part| part.is_some() && *part == largest).collect()
    }

    /// Returns those that it could leave out.
    fn leave_out(&mut self, mut nodes: Vec<usize>) -> Vec<usize> {
        nodes.retain(|&node| !self.is_stated[node]);
        nodes.iter().for_each(|&node| self.roles[node] = Role::Router);
        nodes
    }

    fn attach(&mut self, to: usize, role: Role) -> Result<(), String> {
        let id = format!("{role:?} at {}", self.graph.nodes[to].id);
        let node = self.graph.add(GraphNode { id, ..GraphNode::default() })?;
        self.graph.link(to as NodeId, node, None)?;
        self.neighbours[to].push(node as usize);
        self.neighbours.push(vec![to]);
        self.roles.push(role);
        self.is_stated.push(true);
        Ok(())
    }

    fn describe(&self, nodes: &[usize]) -> String {
        const MOST_NAMED: usize = 5;
        let name = |&node: &usize| match &self.graph.nodes[node] {
            GraphNode { id, labels, .. } if labels.is_empty() => format!("`{id}`"),
            GraphNode { id, labels, .. } => format!("`{id}` ({})", labels[0]),
        };
        let named = nodes.iter().take(MOST_NAMED).map(name).collect::<Vec<_>>().join(", ");
        match nodes.len().saturating_sub(MOST_NAMED) {
            0 => named,
            more => format!("{named} and {more} more"),
        }
    }
}
