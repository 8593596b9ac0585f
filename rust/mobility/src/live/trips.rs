//! The metrics of the trips in live traffic.

use vndn_core::engine::Figure;
use vndn_core::{Metric, Metrics};
use vndn_inputs::sumo::Trip;

const FINISHED: &str = "trips_finished_ratio";

const fn over_trips(name: &'static str, label: &'static str, meaning: &'static str) -> Metric {
    Metric::mean(name).label(label).means(meaning).over(FINISHED).headline()
}

const fn count(name: &'static str, label: &'static str, meaning: &'static str) -> Metric {
    Metric::count(name).label(label).means(meaning)
}

pub const FIGURES: &[Figure<Trips>] = &[
    (
        over_trips(
            "travel_time_mean_s",
            "Mean travel time",
            "in live traffic: from when a trip is due to its arrival",
        ),
        |trips| trips.mean(|trip| Some(trip.travel_time_s)),
    ),
    (
        over_trips(
            "equipped_travel_time_mean_s",
            "Mean travel time with a radio",
            "the same for the vehicles that have a radio",
        ),
        |trips| trips.mean(|trip| trip.is_equipped.then_some(trip.travel_time_s)),
    ),
    (
        over_trips(
            "time_loss_mean_s",
            "Mean time loss",
            "the part of that time beyond a drive at the desired speed",
        ),
        |trips| trips.mean(|trip| Some(trip.time_loss_s)),
    ),
    (over_trips("co2_mean_g", "CO2 per trip", "the CO2 of a trip, by SUMO's model"), |trips| {
        trips.mean(|trip| trip.co2_g)
    }),
    (
        Metric::mean(FINISHED)
            .label("Share of trips finished")
            .means("the share of the trips that have arrived")
            .higher_is_better()
            .headline(),
        |trips| trips.mean(|trip| Some(f64::from(trip.fate == Fate::Finished))),
    ),
    (count("trips_due", "Trips due", "the trips that count"), |trips| Some(trips.0.len() as f64)),
    (
        count("trips_finished", "Trips finished", "those that have arrived").higher_is_better(),
        |trips| Some(trips.count(Fate::Finished) as f64),
    ),
    (count("trips_under_way", "Trips under way at the end", "those still on the road"), |trips| {
        Some(trips.count(Fate::UnderWay) as f64)
    }),
    (
        count("trips_removed", "Trips removed by SUMO", "those that SUMO took off the road"),
        |trips| Some(trips.count(Fate::Removed) as f64),
    ),
    (
        count("trips_never_entered", "Trips never let in", "those that found no room on the road"),
        |trips| Some((trips.count(Fate::Waiting) + trips.count(Fate::Discarded)) as f64),
    ),
];

/// Which trips count, and for how long. Times are on SUMO's clock.
pub struct Measure {
    pub warmup_s: f64,
    pub end_s: f64,
    /// Whether the wait for room on the road is part of a trip.
    pub counts_waits: bool,
}

/// What has become of a trip by the end.
#[derive(Clone, Copy, PartialEq)]
enum Fate {
    Finished,
    UnderWay,
    Removed,
    /// The vehicle still waits for room on the road.
    Waiting,
    /// SUMO has given up before the vehicle could enter.
    Discarded,
}

/// A trip as the metrics see it.
struct Counted {
    fate: Fate,
    travel_time_s: f64,
    time_loss_s: f64,
    co2_g: Option<f64>,
    is_equipped: bool,
}

/// The trips that count.
pub struct Trips(Vec<Counted>);

impl Measure {
    /// A vehicle that has not arrived counts up to `last_s`, even if SUMO has removed it. Leaving
    /// it out, or ending its trip at the removal, would make a jam look good.
    fn count(&self, trip: &Trip, is_equipped: bool, last_s: f64) -> Option<Counted> {
        let from_s = if self.counts_waits { trip.due_s } else { trip.departure_s? };
        let departure_s = trip.departure_s.filter(|&time_s| time_s < self.end_s);
        let end = trip.end.filter(|end| end.time_s <= self.end_s);
        let left_s = end.map_or(self.end_s, |end| end.time_s);
        if from_s >= self.end_s || (left_s <= self.warmup_s && from_s < self.warmup_s) {
            return None;
        }
        let fate = match (departure_s, end) {
            (Some(_), Some(end)) if end.has_arrived => Fate::Finished,
            (Some(_), Some(_)) => Fate::Removed,
            (Some(_), None) => Fate::UnderWay,
            (None, Some(_)) => Fate::Discarded,
            (None, None) => Fate::Waiting,
        };
        let to_s = if fate == Fate::Finished { left_s } else { last_s.max(left_s) };
        let travel_time_s = to_s - from_s;
        // All time off the road is lost. SUMO's own figure may reach a step beyond the end.
        let entered_s = departure_s.unwrap_or(left_s);
        let lost_on_road_s = trip.time_loss_s.min(left_s - entered_s);
        let time_loss_s = lost_on_road_s + entered_s - from_s + (to_s - left_s);
        let co2_g = departure_s.and(trip.co2_g);
        Some(Counted { fate, travel_time_s, time_loss_s, co2_g, is_equipped })
    }

    /// Adds them to the other metrics. `equipped` says for each trip whether its vehicle has a radio.
    pub fn add_to(&self, metrics: &mut Metrics, trips: &[Trip], equipped: &[bool]) -> Trips {
        // The empty road after the last trip must not lengthen any.
        let due = trips.iter().filter(|trip| trip.due_s < self.end_s);
        let left_s = |trip: &Trip| trip.end.map_or(self.end_s, |end| end.time_s.min(self.end_s));
        let last_s = due.map(left_s).fold(f64::MIN, f64::max);
        let count = |(trip, &is_equipped)| self.count(trip, is_equipped, last_s);
        let trips = Trips(trips.iter().zip(equipped).filter_map(count).collect());
        metrics.add(FIGURES, &trips);
        trips
    }
}

impl Trips {
    fn mean(&self, value: fn(&Counted) -> Option<f64>) -> Option<f64> {
        let values = self.0.iter().filter_map(value);
        let (sum, count) = values.fold((0.0, 0.0), |(sum, count), it| (sum + it, count + 1.0));
        (count > 0.0).then(|| sum / count)
    }

    fn count(&self, fate: Fate) -> usize {
        self.0.iter().filter(|trip| trip.fate == fate).count()
    }

    /// `advice` says what to do about the trips that the end has cut short.
    pub fn warnings(&self, advice: &str) -> Vec<String> {
        let fates = [Fate::UnderWay, Fate::Removed, Fate::Waiting, Fate::Discarded];
        let [under_way, removed, waiting, discarded] = fates.map(|fate| self.count(fate));
        let due = self.0.len();
        let mut warnings = Vec::new();
        if under_way + waiting > 0 {
            warnings.push(format!(
                "{} of {due} trips have not finished ({under_way} are under way, and {waiting} wait \
                 to enter). They count only up to the end, so the travel times are too short, and \
                 may hide a difference between schemes; {advice}",
                under_way + waiting
            ));
        }
        let never_arrive =
            "They never arrive, so each counts as travelling until the last trip ends";
        if removed > 0 {
            warnings.push(format!(
                "SUMO has removed {removed} of {due} vehicles from the road. {never_arrive}; see \
                 its options `time-to-teleport` and `collision.action`, and any calibrators"
            ));
        }
        if discarded > 0 {
            warnings.push(format!(
                "SUMO has discarded {discarded} of {due} vehicles before they could enter. \
                 {never_arrive}; see its options `max-depart-delay` and `ignore-route-errors`"
            ));
        }
        warnings
    }
}

#[cfg(test)]
mod tests {
    use vndn_inputs::sumo::TripEnd;

    use super::*;

    fn trip(due_s: f64, departure_s: Option<f64>, end: Option<(f64, bool)>, loss_s: f64) -> Trip {
        Trip {
            id: String::new(),
            kind: String::new(),
            due_s,
            departure_s,
            end: end.map(|(time_s, has_arrived)| TripEnd { time_s, has_arrived }),
            time_loss_s: loss_s,
            co2_g: Some(10.0 * loss_s),
        }
    }

    fn measured(trips: &[Trip], equipped: &[bool], counts_waits: bool) -> Metrics {
        let mut metrics = Metrics::default();
        Measure { warmup_s: 10.0, end_s: 100.0, counts_waits }.add_to(
            &mut metrics,
            trips,
            equipped,
        );
        metrics
    }

    #[test]
    fn waits_and_unfinished_trips_count_and_those_of_the_warm_up_do_not() {
        let trips = [
            trip(0.0, Some(0.0), Some((9.0, true)), 1.0),
            trip(5.0, Some(8.0), Some((45.0, true)), 4.0),
            trip(30.0, Some(30.0), None, 50.0),
            trip(90.0, None, None, 0.0),
        ];
        let figures = |counts_waits| {
            let metrics = measured(&trips, &[true, true, false, false], counts_waits);
            [
                "travel_time_mean_s",
                "equipped_travel_time_mean_s",
                "time_loss_mean_s",
                "co2_mean_g",
                FINISHED,
            ]
            .map(|name| metrics.get(name))
        };
        // The times are 40, 70 and 10 s, and the losses 4 + 3, 50 and 10 s.
        assert_eq!(figures(true), [40.0, 40.0, 67.0 / 3.0, 270.0, 1.0 / 3.0].map(Some));
        assert_eq!(figures(false), [53.5, 37.0, 27.0, 270.0, 0.5].map(Some));
    }

    #[test]
    fn removed_and_discarded_vehicles_count_up_to_the_end() {
        let trips = [
            trip(0.0, Some(0.0), Some((8.0, false)), 1.0),
            trip(20.0, Some(20.0), Some((30.0, false)), 4.0),
            trip(40.0, None, Some((50.0, false)), 0.0),
            // These two have left or entered in the step after the end.
            trip(70.0, Some(70.0), Some((101.0, false)), 6.0),
            trip(90.0, Some(100.0), None, 0.0),
        ];
        let metrics = measured(&trips, &[true; 5], true);
        // The times are 80, 60, 30 and 10 s, and the losses 4 + 70, 60, 6 and 10 s.
        let means = ["travel_time_mean_s", "time_loss_mean_s"].map(|name| metrics.get(name));
        assert_eq!(means, [45.0, 37.5].map(Some));
        let fates = ["due", "finished", "under_way", "removed", "never_entered"];
        assert_eq!(fates.map(|fate| metrics.count(&format!("trips_{fate}"))), [4, 0, 1, 1, 2]);
    }
}
