//! Where the RSUs of a run stand, and what may be wrong with that.

mod coverage;

use itertools::Itertools;
use vndn_channel::{Antenna, Buildings};
use vndn_core::{Position, Time};
use vndn_inputs::trace::{Frame, Trace};
use vndn_inputs::{Error, Result};

use self::coverage::Coverage;
use crate::keys::Road;
use crate::sites::{Rsu, RsuSite};
use crate::spec::Spec;

/// A note or a warning lists this many RSUs at most. The result has them all.
const MOST_LISTED: usize = 10;

pub struct Rsus {
    /// Their places, in the scenario's order.
    pub places: Vec<Position>,
    /// The height on which each stands.
    pub z_m: Vec<f32>,
    /// Says where they are, unless the scenario or the built-in road does.
    pub note: Option<String>,
}

impl Rsus {
    pub fn of(spec: &Spec, trace: &Trace, buildings: Option<&Buildings>) -> Result<Self> {
        let mut places = Vec::new();
        for (number, rsu) in (1..).zip(spec.rsu).filter(|it| it.1.site != Some(RsuSite::Placed)) {
            places.push(
                locate(rsu, &trace.frame)
                    .map_err(|problem| Error::Input(format!("RSU {number}: {problem}")))?,
            );
        }
        if spec.has_default_rsu {
            places.extend(
                middle(spec, trace).filter(|&at| !buildings.is_some_and(|it| it.contain(at))),
            );
        }
        let all = spec.rsu.len().max(spec.has_default_rsu.into());
        let (mut how, missing) = (String::new(), all - places.len());
        if let Some(period_s) = spec.placement_s().filter(|_| missing > 0) {
            // A vehicle that comes only later is better than none.
            let first = trace.tracks.iter().filter_map(|it| it.stays().next()).map(|it| it.0).min();
            let period = Time::from_secs(period_s);
            let period =
                first.filter(|&it| it >= period).map_or(period, |it| it + Time::from_millis(1));
            let mut coverage = Coverage::new(trace, period, spec, buildings);
            places.iter().for_each(|&at| coverage.add(at));
            places.extend(coverage.place(missing));
            how = format!(" to cover the most traffic of the first {period_s} s");
        }
        if places.len() < all {
            return Err(Error::Input(format!(
                "the traffic has room for {} of {missing} RSUs outside buildings; lower `rsu_sites.count`, or give [[rsu]] x and y",
                missing - (all - places.len())
            )));
        }
        let note = (missing > 0 || spec.rsu_sites.file.is_some()).then(|| {
            let shown = |(number, &at): (usize, &Position)| {
                format!("RSU {number} stands at {}", describe(&trace.frame, at))
            };
            in_short((1..).zip(&places).map(shown)) + &how
        });
        let z_m = |(index, &place): (usize, &Position)| {
            let given = spec.rsu.get(index).and_then(|rsu| rsu.z);
            given.map_or_else(|| trace.ground_m(place), |z| z as f32)
        };
        Ok(Self { z_m: places.iter().enumerate().map(z_m).collect(), places, note })
    }

    pub fn warnings(
        &self,
        spec: &Spec,
        trace: &Trace,
        buildings: Option<&Buildings>,
    ) -> Vec<String> {
        let lifts_m = self.places.iter().zip(&self.z_m).map(|(&at, z_m)| z_m - trace.ground_m(at));
        let range_m = spec.radio.to_rsu(lifts_m.fold(0.0, f32::max).into()).range_m();
        let is_met =
            |at: Position| trace.tracks.iter().any(|track| track.passes(at, range_m, spec.end()));
        let units =
            if trace.frame.is_geographic() { "longitude and latitude" } else { "coordinates" };
        let fix = format!("place it with [[rsu]] x and y, in the trace's {units}");
        let (mut indoors, mut unmet, mut in_degrees) = (Vec::new(), Vec::new(), Vec::new());
        for (number, &at) in (1..).zip(&self.places) {
            let z_m = self.z_m[number - 1] + spec.radio.heights_m()[1] as f32;
            let antenna = Antenna { position: at, z_m };
            indoors.extend(buildings.is_some_and(|it| it.enclose(antenna)).then_some(number));
            unmet.extend((!is_met(at)).then_some(number));
            let as_degrees = spec
                .rsu
                .get(number - 1)
                .filter(|it| it.site.is_none() && !trace.frame.is_geographic());
            let as_degrees =
                as_degrees.and_then(|it| trace.frame.locate_degrees([it.x, it.y]).ok());
            in_degrees.extend(as_degrees.filter(|it| it.distance(at) < 50_000.0).map(|_| number));
        }
        [
            list(&indoors).map(|it| format!("a building stands around {it} and blocks its radio; {fix}, outside")),
            list(&unmet).map(|it| format!("no vehicle comes within radio range ({range_m:.0} m) of {it}; {fix}")),
            list(&in_degrees).map(|it| format!("the place of {it} looks like degrees, and is read as metres; for degrees, set `fcd-output.geo` in SUMO's configuration")),
        ]
        .into_iter()
        .flatten()
        .collect()
    }
}

pub(crate) fn locate(rsu: &Rsu, frame: &Frame) -> Result<Position, String> {
    let place = [rsu.x, rsu.y];
    match &rsu.site {
        Some(RsuSite::Degrees) => frame.locate_degrees(place),
        Some(RsuSite::Metres { degrees, location }) => {
            let by_metres = match location {
                Some(location) => frame.locate_in(&frame.metres_of(location)?, place),
                None => frame.locate_metres(place),
            };
            by_metres.or_else(|problem| frame.locate_degrees(degrees.ok_or(problem)?))
        }
        _ => frame.locate(place),
    }
}

/// The middle of a whole built-in road.
pub fn middle(Spec { mobility, .. }: &Spec, trace: &Trace) -> Option<Position> {
    let half = mobility.length / 2.0;
    let middle = if mobility.road == Road::Grid { [half, half] } else { [half, 0.0] };
    trace.frame.locate(middle).ok().filter(|_| mobility.trace.is_none() && mobility.area.is_none())
}

fn describe(frame: &Frame, at: Position) -> String {
    let [x, y] = frame.rounded_coordinates(at);
    format!("({x}, {y})")
}

fn list(numbers: &[usize]) -> Option<String> {
    (!numbers.is_empty()).then(|| in_short(numbers.iter().map(|it| format!("RSU {it}"))))
}

fn in_short(mut items: impl Iterator<Item = String>) -> String {
    let listed = items.by_ref().take(MOST_LISTED).join(", ");
    match items.count() {
        0 => listed,
        more => format!("{listed}, and {more} more"),
    }
}
