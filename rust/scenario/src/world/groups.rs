//! Which nodes belong to which `[group.NAME]`.

use vndn_core::NodeId;
use vndn_core::engine::{Purpose, share};
use vndn_core::strategy;

use super::population::Population;
use crate::settings::{Members, Scenario};
use crate::topology::Role;
use crate::{Error, Result};

/// For each node, its group's place among the scenario's. A group of one RSU is served first, then
/// those with a share, by name, and a group with neither takes what is left of its kind.
pub fn assign(
    scenario: &Scenario,
    population: &Population,
    seed: u64,
) -> Result<Vec<Option<usize>>> {
    let mut groups = vec![None; population.roles.len()];
    let mut in_turn: Vec<_> = scenario.group.iter().enumerate().collect();
    in_turn.sort_by_key(|(_, (_, group))| (group.rsu.is_none(), group.share.is_none()));
    for (index, (name, group)) in in_turn {
        let is_of_kind = |&node: &NodeId| {
            population.roles[node as usize] == Role::Cache
                && matches!(
                    (group.members(name), population.part_of(node)),
                    (Some(Members::Vehicles), strategy::Role::Vehicle)
                        | (Some(Members::Rsus), strategy::Role::Rsu { .. })
                        | (Some(Members::Routers), strategy::Role::Wired)
                )
        };
        let (first_spare, end) = (population.first_spare, groups.len() as NodeId);
        for range in [0..first_spare, first_spare..end] {
            let mut nodes: Vec<NodeId> = range.clone().filter(is_of_kind).collect();
            let count =
                group.share.map_or(nodes.len(), |it| (it * nodes.len() as f64).round() as usize);
            nodes.retain(|&node| {
                groups[node as usize].is_none() && group.rsu.is_none_or(|it| it == node + 1)
            });
            if nodes.is_empty() && group.share.is_none() && range.start == 0 {
                return Err(Error::Input(format!(
                    "no node is in `group.{name}`; a producer is in no group, and an RSU caches only with role = \"cache\""
                )));
            }
            let turn = |&node: &NodeId| share(seed, Purpose::Group, node);
            nodes.sort_by(|a, b| turn(a).total_cmp(&turn(b)));
            nodes.into_iter().take(count).for_each(|node| groups[node as usize] = Some(index));
        }
    }
    Ok(groups)
}

/// A warning for each share that has rounded to no node.
pub fn empty_shares(scenario: &Scenario, groups: &[Option<usize>]) -> Vec<String> {
    let shared = scenario.group.iter().enumerate().filter(|(_, (_, it))| it.share > Some(0.0));
    let empty = shared.filter(|(index, _)| !groups.contains(&Some(*index)));
    empty.map(|(_, (name, _))| format!("`group.{name}.share` comes to no node; raise it")).collect()
}
