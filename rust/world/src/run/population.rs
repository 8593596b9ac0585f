//! Who takes part in a run, and in which role.

use std::collections::BTreeMap;
use std::path::Path;

use rustc_hash::FxHashMap;
use vndn_channel::Buildings;
use vndn_core::{NodeId, Position, Time, strategy};
use vndn_demand::workload::DEFAULT_CONSUMERS;
use vndn_inputs::trace::Trace;
use vndn_inputs::{Error, Result};
use vndn_links::wires::{Role, Topology};
use vndn_mobility::Mobility;
use vndn_mobility::live::spare_nodes;
use vndn_mobility::rsus::{self, Rsus};

use super::layout::{Layout, Places};
use super::schedule::{Stay, most_at_once};
use crate::nodes::groups::Members;
use crate::scenario::Scenario;

/// What a layout settles about its nodes.
pub struct Population {
    pub layout: Layout,
    pub roles: Vec<Role>,
    pub may_consume: Vec<bool>,
    /// Vehicles or wired consumers by their ids; `None` for one that takes no part in the run.
    pub by_id: FxHashMap<String, Option<NodeId>>,
    pub stays: Vec<Stay>,
    pub consumers: u32,
    pub warnings: Vec<String>,
    pub notes: Vec<String>,
    /// The RSUs in the trace's units. It is empty where the scenario or the built-in road says where they are.
    pub rsus: Vec<[f64; 2]>,
    /// The spare nodes of live traffic begin here. A share is drawn among them apart, so that they
    /// change nothing for the others.
    pub first_spare: NodeId,
    /// The origin, where there are base stations.
    pub origin: Option<NodeId>,
    /// The base stations of `[cellular]`.
    pub stations: Vec<(NodeId, Position)>,
    /// The roles of the nodes that stand by a road.
    fixed_roles: Vec<strategy::Role>,
}

impl Population {
    pub fn wired(scenario: &Scenario, with_betweenness: bool) -> Result<Self> {
        let topology = Topology::load(&scenario.wired, with_betweenness)?;
        let available = topology.with_role(Role::Consumer).count() as u32;
        let consumers = scenario.workload.consumers.map_or(available, |it| it.or_all(available));
        if consumers > available {
            return Err(Error::Input(format!(
                "`workload.consumers` ({consumers}) is more than the topology's {available}; lower it"
            )));
        }
        let always = |node| Stay { node, from: Time::ZERO, to: scenario.end() };
        Ok(Self {
            roles: topology.roles.clone(),
            may_consume: topology.roles.iter().map(|&role| role == Role::Consumer).collect(),
            by_id: topology
                .with_role(Role::Consumer)
                .map(|it| (topology.ids[it as usize].clone(), Some(it)))
                .collect(),
            stays: (0..topology.roles.len() as NodeId).map(always).collect(),
            consumers,
            warnings: topology.warnings.clone(),
            notes: Vec::new(),
            rsus: Vec::new(),
            first_spare: topology.roles.len() as NodeId,
            origin: None,
            stations: Vec::new(),
            fixed_roles: Vec::new(),
            layout: Layout::Wired(topology),
        })
    }

    pub fn on_road(
        scenario: &Scenario,
        mut trace: Trace,
        buildings: Option<&Buildings>,
    ) -> Result<Self> {
        let (end, source) = (scenario.end(), scenario.mobility.trace.as_deref());
        let source = source.unwrap_or(Path::new("the built-in road"));
        let vehicles = trace.tracks.iter().filter(|track| track.is_there_before(end)).count();
        let consumers = scenario.workload.consumers.unwrap_or(DEFAULT_CONSUMERS);
        let consumers = consumers
            .or_all(most_at_once(trace.tracks.iter().flat_map(|track| track.stays()), end).max(1));
        if consumers as usize > vehicles {
            let fix = match (vehicles, &scenario.mobility) {
                (0, Mobility { equipped: ..1.0, .. }) => "raise `mobility.equipped`",
                (0, _) => "change `mobility.begin`, `mobility.area` or `duration`",
                (_, Mobility { equipped: ..1.0, .. }) => "lower it, or raise `mobility.equipped`",
                _ => "lower it",
            };
            let problem = format!(
                "`workload.consumers` ({consumers}) is more than the {vehicles} vehicles that are on \
                 the road during the run; {fix}"
            );
            return Err(Error::in_file(source, problem));
        }
        let placed = Rsus::of(&scenario.roads(), &trace, buildings)?;
        let (mut warnings, mut notes) = remarks(scenario, &trace, source);
        warnings.extend(placed.warnings(&scenario.roads(), &trace, buildings));
        let Rsus { places: mut fixed, z_m: rsus_z_m, note } = placed;
        let coordinates = fixed
            .iter()
            .filter(|_| note.is_some())
            .map(|&at| trace.frame.rounded_coordinates(at))
            .collect();
        notes.extend(note);
        let is_cache = |number: usize| scenario.rsu.get(number).is_some_and(|it| !it.is_producer());
        let rsus = fixed.len();
        let mut roles: Vec<Role> =
            (0..rsus).map(|it| if is_cache(it) { Role::Cache } else { Role::Producer }).collect();
        let stations: Vec<_> = (rsus as NodeId..).zip(base_stations(scenario, &trace)?).collect();
        let fixed_roles = fixed_roles(scenario, &fixed, stations.len());
        for role in &fixed_roles[rsus..] {
            // They have no radio, so no engine asks for their place.
            fixed.push(Position::default());
            roles.push(match role {
                strategy::Role::Origin => Role::Producer,
                _ if scenario.has_cells() => Role::Cache,
                _ => Role::Router,
            });
        }
        let ids = std::mem::take(&mut trace.all_ids).into_iter();
        let mut by_id: FxHashMap<_, _> = ids.map(|id| (id, None)).collect();
        trace.tracks.retain(|track| track.is_there_before(end));
        let first_vehicle = fixed.len() as NodeId;
        by_id.extend(
            (first_vehicle..).zip(&trace.tracks).map(|(node, it)| (it.id.clone(), Some(node))),
        );
        trace.add_spare_tracks(spare_nodes(&scenario.roads(), &trace));
        let standing = (0..first_vehicle).map(|node| Stay { node, from: Time::ZERO, to: end });
        let driving = (first_vehicle..)
            .zip(&trace.tracks)
            .flat_map(|(node, track)| track.stays().map(move |(from, to)| Stay { node, from, to }));
        roles.extend(std::iter::repeat_n(Role::Cache, trace.tracks.len()));
        Ok(Self {
            may_consume: (0..roles.len()).map(|node| node >= fixed.len()).collect(),
            roles,
            by_id,
            stays: standing.chain(driving).collect(),
            consumers,
            warnings,
            notes,
            rsus: coordinates,
            first_spare: first_vehicle + vehicles as NodeId,
            origin: (first_vehicle as usize > rsus).then(|| first_vehicle - 1),
            stations,
            fixed_roles,
            layout: Layout::Road(Places::new(fixed, &rsus_z_m, trace, scenario)),
        })
    }

    pub fn part_of(&self, node: NodeId) -> strategy::Role {
        match self.layout {
            Layout::Wired(_) => strategy::Role::Wired,
            Layout::Road(_) => {
                self.fixed_roles.get(node as usize).cloned().unwrap_or(strategy::Role::Vehicle)
            }
        }
    }

    /// The kind of group that each node may be in.
    pub fn kinds(&self) -> Vec<Option<Members>> {
        let kind = |(node, &role): (NodeId, &Role)| match self.part_of(node) {
            _ if role != Role::Cache => None,
            strategy::Role::Vehicle => Some(Members::Vehicles),
            strategy::Role::Rsu { .. } => Some(Members::Rsus),
            strategy::Role::Wired => Some(Members::Routers),
            _ => None,
        };
        (0..).zip(&self.roles).map(kind).collect()
    }

    pub fn producer_places(&self) -> Vec<Position> {
        let Layout::Road(places) = &self.layout else { return Vec::new() };
        // The origin behind the cells has no place on the road.
        let count = if self.stations.is_empty() { places.fixed.len() } else { places.rsus };
        let fixed = places.fixed[..count].iter().zip(&self.roles);
        fixed.filter(|(_, role)| **role == Role::Producer).map(|(&place, _)| place).collect()
    }
}

/// The places of the base stations of `[cellular]`.
fn base_stations(scenario: &Scenario, trace: &Trace) -> Result<Vec<Position>> {
    if !scenario.has_cells() {
        return Ok(Vec::new());
    }
    let (sites, (low, high)) = (&scenario.cellular.stations, trace.bounds());
    let locate = |&site| {
        trace.frame.locate(site).map_err(|it| Error::Input(format!("`cellular.stations`: {it}")))
    };
    let middle = Position { x: (low.x + high.x) / 2.0, y: (low.y + high.y) / 2.0 };
    if sites.is_empty() {
        return Ok(vec![rsus::middle(&scenario.roads(), trace).unwrap_or(middle)]);
    }
    sites.iter().map(locate).collect()
}

/// The roles of the RSUs, and then of any base stations and their origin. Each region has a base station.
fn fixed_roles(scenario: &Scenario, places: &[Position], cells: usize) -> Vec<strategy::Role> {
    let mut roles = vec![strategy::Role::Rsu { base: None }; places.len()];
    if cells > 0 {
        let origin = (places.len() + cells) as NodeId;
        roles.extend(vec![strategy::Role::BaseStation { origin, rsus: Vec::new() }; cells]);
        roles.push(strategy::Role::Origin);
    }
    if !scenario.has_regions() {
        return roles;
    }
    let mut regions: BTreeMap<Option<u32>, Vec<(NodeId, Position)>> = BTreeMap::new();
    for ((node, rsu), &place) in (0..).zip(&scenario.rsu).zip(places) {
        regions.entry(rsu.region).or_default().push((node, place));
    }
    let origin = (places.len() + regions.len()) as NodeId;
    for rsus in regions.into_values() {
        let base = Some(roles.len() as NodeId);
        rsus.iter().for_each(|&(rsu, _)| roles[rsu as usize] = strategy::Role::Rsu { base });
        roles.push(strategy::Role::BaseStation { origin, rsus });
    }
    roles.push(strategy::Role::Origin);
    roles
}

/// Warnings and notes about the traffic.
fn remarks(scenario: &Scenario, trace: &Trace, source: &Path) -> (Vec<String>, Vec<String>) {
    let (mut warnings, mut notes) = (trace.warnings.clone(), Vec::new());
    let in_source = |remark: String| format!("{}: {remark}", source.display());
    if let Some(nodes) = trace.describe_nodes(scenario.end()).map(in_source) {
        if scenario.mobility.types.is_some() || scenario.mobility.equipped < 1.0 {
            notes.push(nodes);
        } else {
            warnings.push(format!("{nodes}; `mobility.types` chooses who has a radio"));
        }
    }
    // Live traffic has teleports of its own, and should last until its trips are over.
    if scenario.mobility.live {
        return (warnings, notes);
    }
    warnings.extend(trace.describe_teleports(scenario.end()).map(in_source));
    // SUMO's last step lies one step, usually a second, before its --end.
    if trace.end().secs() + 1.0 < scenario.duration {
        warnings.push(format!(
            "the trace lasts {} and the run {} s, so the road is empty at the end; lower `duration`",
            trace.end(),
            scenario.duration
        ));
    }
    (warnings, notes)
}
