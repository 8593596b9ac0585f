//! `[group.NAME]`: nodes with a cache of their own kind, and which nodes those are.

use std::collections::BTreeMap;

use serde::{Deserialize, Serialize};
use vndn_config::{Section, Shape};
use vndn_core::NodeId;
use vndn_core::engine::{Purpose, share};
use vndn_core::keys::{Problem, Value, require};
use vndn_inputs::{Error, Result};

/// What results call the nodes that are in no group.
pub const OTHERS: &str = "others";
const MAX_GROUPS: usize = 64;

pub type Groups = BTreeMap<String, Group>;

pub fn section() -> Section {
    let meaning = "Nodes with a cache of their own kind, and metrics of their own.";
    Section::new("group", meaning, Group::keys()).shaped(Shape::Named)
}

vndn_core::keys! {
    #[serde(default, deny_unknown_fields)]
    pub struct Group {
        /// Or "vehicles", or "routers" on wires. Default: the group's name.
        nodes: Option<Members> = None => example("'rsus'");
        /// Only this share of them, drawn by the seed.
        share: Option<f64> = None => example("0.3"), within(0, 1);
        /// Or only this `[[rsu]]`, counted from 1.
        rsu: Option<u32> = None => example("2");
        /// In place of `cache.policy`.
        policy: Option<String> = None => example("'cee'");
        /// Default: that of its own policy, or else the scenario's.
        eviction: Option<String> = None => example("'lfu'");
        /// In place of `cache.capacity`.
        capacity: Option<u32> = None => example("5000");
        /// If false, the vehicles send nothing but their own Interests and messages.
        relays: bool = true;
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub enum Members {
    Vehicles,
    Rsus,
    Routers,
}

impl Group {
    /// The kind of its nodes, as the group says or as its `name` does.
    fn members(&self, name: &str) -> Option<Members> {
        let by_name = || Value::from(name).try_into().ok();
        self.nodes.or(self.rsu.map(|_| Members::Rsus)).or_else(by_name)
    }
}

pub fn check(groups: &Groups, rsus: usize, is_wired: bool) -> Result<(), Problem> {
    require(groups.len() <= MAX_GROUPS, "group", format!("the limit is {MAX_GROUPS} groups"))?;
    for (name, group) in groups {
        let members = group.members(name);
        let alike = groups.iter().filter(|(name, other)| other.members(name) == members);
        let alike = alike.map(|(_, other)| other);
        let is_twin = |other: &&Group| other.share.is_none() && other.rsu == group.rsu;
        let (key, text) = match members {
            _ if name == OTHERS => {
                ("nodes", "that name is for the nodes in no group; choose another")
            }
            None => ("nodes", "say which `nodes` it has: \"vehicles\", \"rsus\" or \"routers\""),
            Some(kind) if (kind == Members::Routers) != is_wired => {
                ("nodes", "a road has \"vehicles\" and \"rsus\", and a wired topology \"routers\"")
            }
            Some(kind)
                if group.rsu.is_some() && (kind != Members::Rsus || group.share.is_some()) =>
            {
                ("rsu", "`rsu` names one RSU; remove `nodes` and `share`")
            }
            _ if group.rsu.is_some_and(|rsu| !(1..=rsus).contains(&(rsu as usize))) => {
                ("rsu", &*format!("`rsu` counts from 1, and the scenario has {rsus} [[rsu]]"))
            }
            Some(kind) if !group.relays && kind != Members::Vehicles => {
                ("relays", "only vehicles can decline to relay")
            }
            _ if alike.clone().filter_map(|other| other.share).sum::<f64>() > 1.0 + 1e-9 => {
                ("share", "the shares of these nodes add up to more than 1")
            }
            _ if alike.filter(is_twin).count() > 1 => {
                ("nodes", "another group has the same nodes; give one a `share`")
            }
            _ => continue,
        };
        return Err(Problem::new(
            &format!("group.{name}.{key}"),
            format!("`group.{name}`: {text}"),
        ));
    }
    Ok(())
}

/// Gives each node its group's place among `all`. `kinds` has `None` for a node without a store.
///
/// A group of one RSU is served first, then those with a share, by name, and a group with neither
/// takes what is left of its kind. The spare nodes of live traffic are drawn apart.
pub fn assign(
    all: &Groups,
    kinds: &[Option<Members>],
    first_spare: NodeId,
    seed: u64,
) -> Result<Vec<Option<usize>>> {
    let mut groups = vec![None; kinds.len()];
    let mut in_turn: Vec<_> = all.iter().enumerate().collect();
    in_turn.sort_by_key(|(_, (_, group))| (group.rsu.is_none(), group.share.is_none()));
    for (index, (name, group)) in in_turn {
        let members = group.members(name);
        for range in [0..first_spare, first_spare..kinds.len() as NodeId] {
            let mut nodes =
                Vec::from_iter(range.clone().filter(|&node| kinds[node as usize] == members));
            let count = group
                .share
                .map_or(nodes.len(), |share| (share * nodes.len() as f64).round() as usize);
            nodes.retain(|&node| {
                groups[node as usize].is_none() && group.rsu.is_none_or(|rsu| rsu == node + 1)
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
pub fn empty_shares(all: &Groups, groups: &[Option<usize>]) -> Vec<String> {
    let shared = all.iter().enumerate().filter(|(_, (_, group))| group.share > Some(0.0));
    let empty = shared.filter(|(index, _)| !groups.contains(&Some(*index)));
    empty.map(|(_, (name, _))| format!("`group.{name}.share` comes to no node; raise it")).collect()
}
