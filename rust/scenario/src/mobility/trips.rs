//! The metrics of the trips in live traffic.

use vndn_core::engine::Metrics;
use vndn_inputs::sumo::Trip;

/// Which trips count, and for how long. Times are on SUMO's clock.
pub struct Measure {
    pub warmup_s: f64,
    pub end_s: f64,
    /// When SUMO has closed its books, which may be a step or two after the end.
    pub closed_s: f64,
    /// Whether the wait for room on the road is part of a trip.
    pub counts_waits: bool,
}

impl Measure {
    /// A trip that is not over counts up to the end. Leaving it out would make a jam look good.
    fn span_s(&self, trip: &Trip) -> Option<(f64, f64)> {
        let departure_s = trip.departure_s.or(self.counts_waits.then_some(self.closed_s))?;
        let from_s = departure_s - if self.counts_waits { trip.wait_s } else { 0.0 };
        let to_s = trip.arrival_s.unwrap_or(self.end_s).min(self.end_s);
        (from_s < to_s && to_s > self.warmup_s).then_some((from_s, to_s))
    }

    /// Adds them to the other metrics. `equipped` says for each trip whether its vehicle has a radio.
    pub fn add_to(&self, metrics: &mut Metrics, trips: &[Trip], equipped: &[bool]) {
        let mean_of = |only_equipped: bool, value: &dyn Fn(&Trip, f64, f64) -> Option<f64>| {
            let chosen = trips.iter().zip(equipped).filter(|(_, is_so)| **is_so || !only_equipped);
            let values = chosen.filter_map(|(trip, _)| {
                let (from_s, to_s) = self.span_s(trip)?;
                value(trip, from_s, to_s)
            });
            let (sum, count) = values.fold((0.0, 0.0), |(sum, count), it| (sum + it, count + 1.0));
            (count > 0.0).then(|| sum / count)
        };
        let mean = |value: &dyn Fn(&Trip, f64, f64) -> Option<f64>| mean_of(false, value);
        metrics.travel_time_mean_s = mean(&|_, from_s, to_s| Some(to_s - from_s));
        metrics.equipped_travel_time_mean_s = mean_of(true, &|_, from_s, to_s| Some(to_s - from_s));
        metrics.time_loss_mean_s = mean(&|trip, from_s, to_s| {
            Some(trip.time_loss_s + trip.departure_s.unwrap_or(to_s).min(to_s) - from_s)
        });
        metrics.co2_mean_g = mean(&|trip, _, _| trip.departure_s.and(trip.co2_g));
        metrics.trips_finished_ratio =
            mean(&|trip, _, to_s| Some(f64::from(trip.arrival_s == Some(to_s))));
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn waits_and_unfinished_trips_count_and_those_of_the_warm_up_do_not() {
        let trip = |id: &str, departure_s, wait_s, arrival_s, time_loss_s| Trip {
            id: id.into(),
            kind: String::new(),
            departure_s,
            wait_s,
            arrival_s,
            time_loss_s,
            co2_g: Some(10.0 * time_loss_s),
        };
        let trips = [
            trip("early", Some(0.0), 0.0, Some(9.0), 1.0),
            trip("whole", Some(8.0), 3.0, Some(45.0), 4.0),
            trip("stuck", Some(30.0), 0.0, None, 50.0),
            trip("queued", None, 11.0, None, 0.0),
        ];
        let figures = |counts_waits| {
            let mut it = Metrics::default();
            let measure = Measure { warmup_s: 10.0, end_s: 100.0, closed_s: 101.0, counts_waits };
            measure.add_to(&mut it, &trips, &[true, true, false, false]);
            [
                it.travel_time_mean_s,
                it.equipped_travel_time_mean_s,
                it.time_loss_mean_s,
                it.co2_mean_g,
                it.trips_finished_ratio,
            ]
        };
        // The times are 40, 70 and 10 s, and the losses 4 + 3, 50 and 10 s.
        assert_eq!(figures(true), [40.0, 40.0, 67.0 / 3.0, 270.0, 1.0 / 3.0].map(Some));
        assert_eq!(figures(false), [53.5, 37.0, 27.0, 270.0, 0.5].map(Some));
    }
}
