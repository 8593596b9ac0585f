//! Where each node is.

use vndn_channel::End;
use vndn_core::{NodeId, Pose, Position, Time, Velocity};
use vndn_inputs::trace::{Leg, Odometer, Trace};
use vndn_links::wires::Topology;

use crate::scenario::Scenario;

#[expect(clippy::large_enum_variant, reason = "a run has one, and asks it for every place")]
pub enum Layout {
    Road(Places),
    Wired(Topology),
}

/// RSUs are the first nodes, then come any base stations and the origin, and then the vehicles in
/// the trace's order.
pub struct Places {
    pub trace: Trace,
    pub(super) fixed: Vec<Position>,
    pub(super) rsus: usize,
    /// Each node's last leg.
    legs: Vec<Leg>,
    /// Each vehicle's odometer, where a link has shadowing.
    odometers: Vec<Odometer>,
    /// Whether any node has a `z` other than 0.
    has_heights: bool,
    /// Whether a vehicle's `z` is a height above the ground, and not that of its road.
    vehicles_fly: bool,
    /// How far above the ground each RSU stands.
    rsu_lifts_m: Vec<f32>,
}

impl Places {
    /// `rsus_z_m` has the height on which each RSU stands.
    pub(super) fn new(
        fixed: Vec<Position>,
        rsus_z_m: &[f32],
        trace: Trace,
        scenario: &Scenario,
    ) -> Self {
        let mut legs: Vec<Leg> = fixed.iter().copied().map(Leg::standing_at).collect();
        legs.iter_mut().zip(rsus_z_m).for_each(|(leg, &z_m)| *leg = leg.at_height(z_m));
        legs.resize(fixed.len() + trace.tracks.len(), Leg::default());
        let has_heights = trace.has_heights() || rsus_z_m.iter().any(|&z_m| z_m != 0.0);
        let counts_ways = has_heights || !scenario.radio.is_plain() || scenario.has_cells();
        let vehicles_fly = trace.has_heights() && !trace.is_on_roads();
        let odometers = trace.tracks.iter().filter(|_| counts_ways).map(Odometer::of).collect();
        let lift_m = |(&at, &z_m): (&Position, &f32)| (z_m - trace.ground_m(at)).max(0.0);
        let rsu_lifts_m = fixed.iter().zip(rsus_z_m).map(lift_m).collect();
        let rsus = rsus_z_m.len();
        Self { trace, fixed, rsus, legs, odometers, has_heights, vehicles_fly, rsu_lifts_m }
    }

    pub(crate) fn first_vehicle(&self) -> NodeId {
        self.fixed.len() as NodeId
    }

    /// The tracks have been emptied, for live traffic.
    pub(crate) fn restart(&mut self) {
        self.legs[self.fixed.len()..].fill(Leg::default());
        for (odometer, track) in self.odometers.iter_mut().zip(&self.trace.tracks) {
            *odometer = Odometer::of(track);
        }
    }

    /// A track has grown.
    pub(crate) fn follow(&mut self, track: usize) {
        self.legs[self.fixed.len() + track].expire();
        if let Some(odometer) = self.odometers.get_mut(track) {
            odometer.follow(&self.trace.tracks[track]);
        }
    }
}

impl Layout {
    pub fn topology(&self) -> Option<&Topology> {
        if let Self::Wired(topology) = self { Some(topology) } else { None }
    }

    pub(crate) fn trace(&self) -> Option<&Trace> {
        if let Self::Road(places) = self { Some(&places.trace) } else { None }
    }

    #[inline(always)]
    pub(crate) fn locate(&mut self, node: NodeId, now: Time) -> (Pose, Velocity) {
        let Self::Road(places) = self else { return Default::default() };
        let leg = &mut places.legs[node as usize];
        if !leg.covers(now)
            && let Some(vehicle) = (node as usize).checked_sub(places.fixed.len())
        {
            *leg = places.trace.tracks[vehicle].leg(now, leg);
        }
        (leg.pose(now), leg.velocity)
    }

    #[inline]
    pub(crate) fn end_of(&mut self, node: NodeId, now: Time) -> End {
        let (Pose { position, .. }, velocity) = self.locate(node, now);
        let Self::Road(places) = self else { return End::default() };
        let leg = &places.legs[node as usize];
        let vehicle = (node as usize).checked_sub(places.fixed.len());
        let odometer = vehicle.and_then(|it| places.odometers.get(it));
        let way_m = odometer.map_or(0.0, |it| it.way_m(leg, now));
        let (z_m, is_rsu) = (leg.height_m(now), vehicle.is_none());
        let lift_m = match vehicle {
            None => places.rsu_lifts_m.get(node as usize).copied().unwrap_or(0.0),
            Some(_) if places.vehicles_fly => z_m.max(0.0),
            Some(_) => 0.0,
        };
        End { node, position, z_m, velocity, way_m, is_rsu, lift_m }
    }

    /// How far above the ground a vehicle and an RSU are at most. `None` if no node has a height.
    pub(crate) fn lifts_m(&self) -> Option<[f64; 2]> {
        let Self::Road(places) = self else { return None };
        let flight_m = if places.vehicles_fly { places.trace.height_range_m()[1] } else { 0.0 };
        let roof_m = places.rsu_lifts_m.iter().copied().fold(0.0, f32::max);
        places.has_heights.then_some([flight_m.max(0.0), roof_m].map(f64::from))
    }

    pub fn is_vehicle(&self, node: NodeId) -> bool {
        matches!(self, Self::Road(places) if node as usize >= places.fixed.len())
    }

    /// Whether it is a spare node of live traffic that no vehicle has taken.
    pub(crate) fn is_unused(&self, node: NodeId) -> bool {
        self.is_vehicle(node) && self.id_of(node).is_empty()
    }

    /// The node's id in the trace or the topology. It is empty for a node that stands by a road.
    pub(crate) fn id_of(&self, node: NodeId) -> &str {
        match self {
            Self::Wired(wires) => &wires.ids[node as usize],
            Self::Road(it) => {
                (node as usize).checked_sub(it.fixed.len()).map_or("", |at| &it.trace.tracks[at].id)
            }
        }
    }

    /// An RSU's place in the trace's units.
    pub(crate) fn coordinates_of(&self, node: NodeId) -> Option<[f64; 2]> {
        let Self::Road(places) = self else { return None };
        let place = places.fixed[..places.rsus].get(node as usize)?;
        Some(places.trace.frame.rounded_coordinates(*place))
    }

    pub fn has_radio(&self, node: NodeId) -> bool {
        self.is_vehicle(node) || matches!(self, Self::Road(places) if (node as usize) < places.rsus)
    }
}
