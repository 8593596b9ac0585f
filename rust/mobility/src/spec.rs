//! The part of a scenario that settles where everything is.

use vndn_core::Time;
use vndn_core::keys::{Problem, require, within};
use vndn_inputs::text::Columns;
use vndn_inputs::trace::{self, Begin, TraceSource};
use vndn_links::radio::Radio;

use crate::keys::{MAX_ROAD_SECONDS, Mobility, Road};
use crate::sites::{Rsu, RsuSites};

/// The default RSU is placed by the traffic of this long after the warm-up. That is short, so that
/// it meets traffic in a short run too.
const DEFAULT_PLACEMENT_S: f64 = 60.0;

#[derive(Clone, Copy)]
pub struct Spec<'a> {
    pub duration: f64,
    pub warmup: f64,
    pub mobility: &'a Mobility,
    pub rsu: &'a [Rsu],
    pub rsu_sites: &'a RsuSites,
    pub has_default_rsu: bool,
    /// The radio and the size of a frame settle where an RSU covers the most.
    pub radio: &'a Radio,
    pub chunk_bytes: u32,
    /// Whether the trace must name the vehicles that are left out, since a request log may name them.
    pub lists_others: bool,
}

impl Spec<'_> {
    pub(crate) fn end(&self) -> Time {
        Time::from_secs(self.duration)
    }

    /// The side of a block, where a building stands on each block of the built-in grid.
    pub fn block_side(&self) -> Option<f64> {
        self.radio.has_blocks().then(|| self.mobility.length / f64::from(self.mobility.blocks))
    }

    /// How much traffic RSUs are placed by, if any may have to be.
    pub(crate) fn placement_s(&self) -> Option<f64> {
        let Mobility { trace, area, blocks, .. } = self.mobility;
        let has_open_middle =
            self.radio.buildings.is_none() || self.radio.has_blocks() && blocks % 2 == 0;
        let may_miss_middle = trace.is_some() || area.is_some() || !has_open_middle;
        if self.rsu_sites.count.is_some() {
            return Some(self.rsu_sites.period);
        }
        (self.has_default_rsu && may_miss_middle).then_some(self.warmup + DEFAULT_PLACEMENT_S)
    }

    /// How much of the traffic a run needs.
    pub(crate) fn traffic_s(&self) -> f64 {
        self.duration.max(self.placement_s().unwrap_or(0.0))
    }

    /// Refuses keys that contradict each other, or are past a limit together.
    pub fn check(&self) -> Result<(), Problem> {
        let road = self.mobility;
        let is_grid = road.trace.is_none() && road.road == Road::Grid;
        let text = "`radio.buildings` = \"blocks\" fits the built-in grid only; give a SUMO polygon file, or \"none\"";
        require(is_grid || !self.radio.has_blocks(), "radio.buildings", text)?;
        let Some(path) = &road.trace else { return self.check_built_in_road() };
        let is_recorded = || {
            let source = TraceSource::open(path, None, Columns::default());
            path.starts_with("/dev") || source.is_ok_and(|it| !it.is_sumo_configuration())
        };
        let text = "a recorded trace cannot be live; give a .sumocfg as `mobility.trace`, or set `mobility.live` to false";
        require(!road.live || !is_recorded(), "mobility.live", text)?;
        let columns = Columns::parse(road.columns.as_deref().unwrap_or_default(), &trace::FIELDS);
        columns.map(drop).map_err(|problem| Problem::new("mobility.columns", problem))
    }

    fn check_built_in_road(&self) -> Result<(), Problem> {
        let road = self.mobility;
        let Begin::After(begin_s) = road.begin.as_ref().map(|it| it.parsed()).unwrap_or_default()
        else {
            let text = "a built-in road has no clock; give `mobility.begin` in seconds";
            return Err(Problem::new("mobility.begin", text));
        };
        let vehicles = road.vehicles;
        let most_s = MAX_ROAD_SECONDS.min(trace::MAX_SAMPLES as f64 / f64::from(vehicles)).floor();
        for (key, seconds) in [
            ("duration", self.duration),
            ("rsu_sites.period", self.traffic_s()),
            ("mobility.begin", begin_s + self.traffic_s()),
        ] {
            let text = format!(
                "the limit for {vehicles} vehicles on a built-in road is {most_s} s; lower `{key}`"
            );
            require(seconds <= most_s, key, text)?;
        }
        let is_grid = road.road == Road::Grid;
        let text = "`mobility.length` over `mobility.blocks` must be at least 50 m";
        require(!is_grid || road.length / f64::from(road.blocks) >= 50.0, "mobility.blocks", text)?;
        for (key, is_set) in [
            ("mobility.trips", road.trips.is_some()),
            ("mobility.blocked_at", road.blocked_at.is_some()),
        ] {
            let fix = "set it to \"none\", or set `mobility.road` to \"grid\"";
            require(is_grid || !is_set, key, format!("`{key}` needs the grid; {fix}"))?;
        }
        let mut place = road.blocked_at.into_iter().flatten();
        place.try_for_each(|at| within("mobility.blocked_at", at, 0.0, road.length))
    }
}
