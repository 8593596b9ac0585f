//! The producer's contents. Each is a pure function of the seed, so a catalog takes no memory.

use rand::Rng as _;
use serde::{Deserialize, Serialize};

use super::{Purpose, Version, stream};
use crate::{ContentId, Time};

/// When the producer makes a new version.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub enum Versions {
    /// Every FreshnessPeriod, from a random phase.
    Periodic,
    /// When an Interest finds the last version expired.
    OnDemand,
}

#[derive(Clone, Copy, Debug)]
pub struct Catalog {
    pub seed: u64,
    /// The bounds of the FreshnessPeriod; `None` if contents never expire.
    pub freshness: Option<(Time, Time)>,
    pub versions: Versions,
}

impl Catalog {
    /// The version of `content` to serve at `now`. `last` remembers versions made on demand.
    pub fn version(
        &self,
        content: ContentId,
        now: Time,
        last: &mut rustc_hash::FxHashMap<ContentId, Time>,
    ) -> Option<Version> {
        let (shortest, longest) = self.freshness?;
        let mut rng = stream(self.seed, Purpose::Lifetime, content.0);
        // NDN carries the FreshnessPeriod in whole milliseconds.
        let freshness = Time::from_millis(rng.random_range(shortest.millis()..=longest.millis()));
        let timestamp = match self.versions {
            Versions::Periodic => {
                let phase = rng.random_range(0..freshness.nanos());
                now - Time::from_nanos((now.nanos() - phase).rem_euclid(freshness.nanos()))
            }
            Versions::OnDemand => {
                let made = last.entry(content).or_insert(now);
                if *made + freshness <= now {
                    *made = now;
                }
                *made
            }
        };
        Some(Version { timestamp, freshness })
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn versions_at(versions: Versions, range: (f64, f64), asks: &[(u32, f64)]) -> Vec<Version> {
        let freshness = Some((Time::from_secs(range.0), Time::from_secs(range.1)));
        let catalog = Catalog { seed: 7, freshness, versions };
        let mut last = Default::default();
        asks.iter()
            .map(|&(id, at)| {
                catalog.version(ContentId(id), Time::from_secs(at), &mut last).unwrap()
            })
            .collect()
    }

    #[test]
    fn periodic_versions_follow_each_other_without_a_gap() {
        let first = versions_at(Versions::Periodic, (10.0, 10.0), &[(3, 0.0)])[0];
        assert!(first.timestamp <= Time::ZERO && first.expires() > Time::ZERO);
        let end = first.expires().secs();
        let later = versions_at(Versions::Periodic, (10.0, 10.0), &[(3, end - 1e-9), (3, end)]);
        assert_eq!(later[0], first);
        assert_eq!(later[1].timestamp, first.expires());
    }

    #[test]
    fn a_version_made_on_demand_lasts_its_period() {
        let asks = [(3, 4.0), (3, 13.9), (3, 14.0), (3, 100.0)];
        let made = versions_at(Versions::OnDemand, (10.0, 10.0), &asks);
        let made: Vec<f64> = made.iter().map(|version| version.timestamp.secs()).collect();
        assert_eq!(made, [4.0, 4.0, 14.0, 100.0]);
    }

    #[test]
    fn periods_and_phases_are_uniform() {
        let asks: Vec<_> = (0..20_000).map(|id| (id, 0.0)).collect();
        let all = versions_at(Versions::Periodic, (10.0, 200.0), &asks);
        let mean = |of: fn(&Version) -> f64| all.iter().map(of).sum::<f64>() / all.len() as f64;
        assert!((mean(|v| v.freshness.secs()) - 105.0).abs() < 1.5);
        assert!((mean(|v| v.expires().secs() / v.freshness.secs()) - 0.5).abs() < 0.01);
    }
}
