//! Tells the user what in a trace has become a node, and what has not.

use std::collections::BTreeMap;

use itertools::Itertools;
use vndn_core::Time;

use super::observation::millis;
use super::selection::{PASSENGER, list};
use super::track::{Trace, Track};

impl Trace {
    /// Takes out the vehicles that `is_kept` refuses, and counts them under `label`.
    pub fn retain(&mut self, label: &str, mut is_kept: impl FnMut(&Track) -> bool) -> Vec<Track> {
        let left_out: Vec<Track> = self.tracks.extract_if(.., |track| !is_kept(track)).collect();
        let firsts_ms = left_out.iter().map(|track| track.samples[0].time_ms);
        self.census.left_out.entry(label.to_owned()).or_default().extend(firsts_ms);
        left_out
    }

    /// Replaces the teleports of a recorded trace with those of live traffic, on SUMO's clock.
    pub fn set_teleports(&mut self, times_s: &[f64]) {
        let in_part = times_s.iter().map(|it| millis(it - self.start_s)).filter(|&it| it >= 0);
        self.census.teleports = Some(in_part.collect());
    }

    /// What becomes a node up to `end` and what does not, unless all are plain cars.
    pub fn describe_nodes(&self, end: Time) -> Option<String> {
        let nodes = || self.tracks.iter().filter(|track| track.is_there_before(end));
        let mut kept = BTreeMap::<&str, usize>::new();
        nodes().for_each(|track| *kept.entry(&track.kind).or_default() += 1);
        let left_out =
            self.census.left_out.iter().map(|(label, firsts)| (&**label, before(firsts, end)));
        let left_out: BTreeMap<&str, usize> = left_out.filter(|it| it.1 > 0).collect();
        let parked = nodes().filter(|track| track.stands_until(end)).count();
        let has_kinds = kept.keys().any(|it| !["", PASSENGER].contains(it));
        let has_parked =
            parked > 0 && kept.keys().any(|it| !it.is_empty()) || self.census.has_parking;
        if !has_kinds && !has_parked && left_out.is_empty() {
            return None;
        }
        let mut parts = vec![format!("these become nodes: {}", counts(kept))];
        parts.extend(
            has_parked.then(|| {
                format!("parked vehicles keep their radio, and {parked} stand throughout")
            }),
        );
        parts.extend((!left_out.is_empty()).then(|| format!("these do not: {}", counts(left_out))));
        Some(parts.join("; "))
    }

    /// A warning, if vehicles teleport before `end`.
    pub fn describe_teleports(&self, end: Time) -> Option<String> {
        let jumps = |track: &Track| track.jumps_before(end);
        let (count, what) = match &self.census.teleports {
            Some(times) => {
                (before(times, end), "SUMO has teleported a vehicle, after a jam or a collision")
            }
            None => (
                self.tracks.iter().map(jumps).sum(),
                "a vehicle teleports, since it would need over 120 m/s to reach its next sample",
            ),
        };
        let times = if count == 1 { "time" } else { "times" };
        (count > 0).then(|| format!("{count} {times}, {what}"))
    }
}

fn before(times_ms: &[i64], end: Time) -> usize {
    times_ms.iter().filter(|&&it| it < end.nanos() / 1_000_000).count()
}

fn counts(by_label: BTreeMap<&str, usize>) -> String {
    let all = by_label.into_iter().sorted_by_key(|(_, count)| std::cmp::Reverse(*count));
    let word = |(label, count): (&str, usize)| {
        format!("{count} {}", if label.is_empty() { "vehicle" } else { label })
    };
    list(all.map(word).collect())
}
