//! The contents. Each is a pure function of the seed, so a catalog takes no memory.

use rand::Rng as _;
use serde::{Deserialize, Serialize};

use super::shuffle::Shuffle;
use crate::base::{Position, Purpose, Time, mix, share, stream};
use crate::packet::{ContentId, Data, Name};

/// When the producer makes a new version.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub enum Versions {
    /// A version is made every FreshnessPeriod, from a random phase.
    Periodic,
    /// A version is made when an Interest finds the last version expired.
    OnDemand,
    /// A version is made at a uniform time within each period. Data then has a timestamp and no
    /// FreshnessPeriod.
    Random,
}

/// What the producer of a content in the catalog knows of its current version.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Update {
    /// When the version was made. `None` if versions are made when an Interest finds the last one
    /// expired.
    pub made: Option<Time>,
    /// The FreshnessPeriod. `None` if even the producer does not know when the next version comes.
    pub freshness: Option<Time>,
    /// How long the previous version lasted.
    pub last_interval: Time,
}

/// Contents that have the same size and the same range of lifetimes.
#[derive(Clone, Copy, Debug)]
pub struct Class {
    /// The class's share of the catalog's contents. The shares of all classes add up to 1.
    pub share: f64,
    /// The number of chunks in each content.
    pub chunks: u32,
    /// The bounds of the FreshnessPeriod; `None` if contents never expire.
    pub freshness: Option<(Time, Time)>,
}

/// The contents that the workload asks for.
#[derive(Clone, Debug)]
pub struct Catalog {
    /// The run's seed.
    pub seed: u64,
    /// The classes of content. There is at least one.
    pub classes: Vec<Class>,
    /// When new versions are made.
    pub versions: Versions,
    /// Points on the roads that contents are tied to; none if contents have no place.
    pub places: Vec<Position>,
    /// The contents that flash crowds ask for, which may lie beyond the others.
    pub of_crowds: Vec<ContentId>,
    zipf: f64,
    plateau: f64,
    /// How many contents there are.
    pub contents: u32,
    /// The weight of each content from 1, in place of those of Zipf and Mandelbrot.
    weights: Vec<f64>,
    total_weight: f64,
    /// The map from ranks to content numbers.
    shuffle: Option<Shuffle>,
}

impl Catalog {
    /// Makes a catalog whose contents have a Zipf-Mandelbrot popularity.
    pub fn new(
        seed: u64,
        contents: u32,
        (zipf, plateau): (f64, f64),
        classes: Vec<Class>,
        versions: Versions,
    ) -> Self {
        Self {
            seed,
            classes,
            versions,
            places: Vec::new(),
            of_crowds: Vec::new(),
            zipf,
            plateau,
            contents,
            weights: Vec::new(),
            shuffle: None,
            total_weight: harmonic(contents, zipf, plateau),
        }
    }

    /// Replaces the contents with one content for each weight, unless `weights` is empty.
    pub fn with_weights(self, weights: Vec<f64>) -> Self {
        match weights.len() as u32 {
            0 => self,
            contents => Self { contents, total_weight: weights.iter().sum(), weights, ..self },
        }
    }

    /// Renumbers the contents, so that their numbers say nothing about popularity. Everything else
    /// about a content still follows from its rank.
    pub fn shuffled(self) -> Self {
        Self { shuffle: Some(Shuffle::new(self.seed, self.contents)), ..self }
    }

    /// The content with this rank in popularity. Ranks count from 1.
    #[inline]
    pub fn content(&self, rank: u32) -> ContentId {
        ContentId(self.shuffle.as_ref().map_or(rank, |it| it.apply(rank)))
    }

    /// The content's place in popularity, from 1.
    #[inline]
    pub fn rank(&self, content: ContentId) -> u32 {
        self.shuffle.as_ref().map_or(content.0, |it| it.undo(content.0))
    }

    /// The content's share of all requests.
    pub fn popularity(&self, content: ContentId) -> f64 {
        let rank = self.rank(content).max(1);
        let weight = match self.weights.get(rank as usize - 1) {
            Some(&weight) => weight,
            None if rank > self.contents => 0.0,
            None => libm::pow(f64::from(rank) + self.plateau, -self.zipf),
        };
        weight / self.total_weight
    }

    /// The index of the content's class.
    pub fn class(&self, content: ContentId) -> usize {
        let last = self.classes.len() - 1;
        if last == 0 {
            return 0;
        }
        let mut rest = share(self.seed, Purpose::Class, self.rank(content));
        let is_past = |class: &Class| {
            rest -= class.share;
            rest < 0.0
        };
        self.classes.iter().position(is_past).unwrap_or(last)
    }

    /// How many chunks the content has. An application's own content counts as one chunk.
    pub fn chunks(&self, content: ContentId) -> u32 {
        if content.is_of_application() { 1 } else { self.classes[self.class(content)].chunks }
    }

    /// Whether this chunk exists.
    #[inline]
    pub fn has(&self, Name { content, chunk }: Name) -> bool {
        let is_listed = (1..=self.contents).contains(&content.0);
        (is_listed || self.of_crowds.contains(&content)) && chunk < self.chunks(content)
    }

    /// The point that the content is tied to, if contents have places.
    pub fn place(&self, content: ContentId) -> Option<Position> {
        self.places.get(self.rank(content) as usize % self.places.len().max(1)).copied()
    }

    /// How long each version of the content lasts, exactly or on average. `None` if it never
    /// changes.
    pub fn period(&self, content: ContentId) -> Option<Time> {
        Some(self.schedule(content)?.period)
    }

    /// Whether the producer has a newer version by `now`, or would make one if asked.
    pub fn is_stale(&self, data: &Data, now: Time) -> bool {
        match (data.version, self.versions) {
            (Some(version), Versions::Random) => {
                let schedule = self.schedule(data.name.content);
                schedule.is_some_and(|it| it.last_random_update(now).0 > version.timestamp)
            }
            _ => data.has_expired(now),
        }
    }

    /// When the next version is made, which only its source learns, and only then.
    pub(crate) fn next_update(&self, content: ContentId, now: Time) -> Option<Time> {
        let schedule = self.schedule(content)?;
        let current = schedule.period_at(now);
        match self.versions {
            Versions::Periodic => Some(schedule.start_of(current + 1)),
            Versions::Random => {
                (current..=current + 1).map(|it| schedule.update_in(it)).find(|&at| at > now)
            }
            Versions::OnDemand => None,
        }
    }

    /// The content's latest update at `now`. `None` for a content that never changes.
    #[inline]
    pub(crate) fn last_update(&self, content: ContentId, now: Time) -> Option<Update> {
        let schedule = self.schedule(content)?;
        let (made, last_interval) = match self.versions {
            Versions::Periodic => {
                (Some(schedule.start_of(schedule.period_at(now))), schedule.period)
            }
            Versions::OnDemand => (None, schedule.period),
            Versions::Random => {
                let (made, last_interval) = schedule.last_random_update(now);
                (Some(made), last_interval)
            }
        };
        let freshness = (self.versions != Versions::Random).then_some(schedule.period);
        Some(Update { made, freshness, last_interval })
    }

    fn schedule(&self, content: ContentId) -> Option<Schedule> {
        let freshness = self.classes[self.class(content)].freshness;
        let (shortest, longest) = freshness.filter(|_| !content.is_of_application())?;
        let mut rng = stream(self.seed, Purpose::Lifetime, self.rank(content));
        // NDN carries the FreshnessPeriod in whole milliseconds.
        let period = Time::from_millis(rng.random_range(shortest.millis()..=longest.millis()));
        Some(Schedule { period, phase_ns: rng.random_range(0..period.nanos()), key: rng.random() })
    }
}

/// The sum of (k + plateau)^−zipf up to `contents`, with an integral for all but the first terms.
fn harmonic(contents: u32, zipf: f64, plateau: f64) -> f64 {
    let summed = contents.min(1000);
    let head: f64 = (1..=summed).map(|rank| libm::pow(f64::from(rank) + plateau, -zipf)).sum();
    let (from, to, rise) =
        (f64::from(summed) + 0.5 + plateau, f64::from(contents) + 0.5 + plateau, 1.0 - zipf);
    head + if rise.abs() < 1e-9 {
        libm::log(to / from)
    } else {
        (libm::pow(to, rise) - libm::pow(from, rise)) / rise
    }
}

struct Schedule {
    period: Time,
    phase_ns: i64,
    key: u64,
}

impl Schedule {
    fn period_at(&self, now: Time) -> i64 {
        (now.nanos() - self.phase_ns).div_euclid(self.period.nanos())
    }

    fn start_of(&self, period: i64) -> Time {
        Time::from_nanos(self.phase_ns + period * self.period.nanos())
    }

    fn update_in(&self, period: i64) -> Time {
        let offset_ns = mix(self.key ^ period as u64) % self.period.nanos() as u64;
        self.start_of(period) + Time::from_nanos(offset_ns as i64)
    }

    /// The last update by `now`, and how long the version before it lasted.
    fn last_random_update(&self, now: Time) -> (Time, Time) {
        let current = self.period_at(now);
        let last = if self.update_in(current) <= now { current } else { current - 1 };
        (self.update_in(last), self.update_in(last) - self.update_in(last - 1))
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::packet::Version;

    fn catalog(versions: Versions, (low, high): (f64, f64)) -> Catalog {
        let freshness = Some((Time::from_secs(low), Time::from_secs(high)));
        Catalog::new(7, 100, (1.0, 0.0), vec![Class { share: 1.0, chunks: 1, freshness }], versions)
    }

    fn made(catalog: &Catalog, asks: &[(u32, f64)]) -> Vec<Data> {
        let make = |&(id, at): &(u32, f64)| {
            let update = catalog.last_update(ContentId(id), Time::from_secs(at)).unwrap();
            Data::new(Name::new(id, 0), None)
                .with_version(update.made.unwrap(), update.freshness)
                .with_last_interval(update.last_interval)
        };
        asks.iter().map(make).collect()
    }

    fn versions(catalog: &Catalog, asks: &[(u32, f64)]) -> Vec<Version> {
        made(catalog, asks).iter().map(|data| data.version.unwrap()).collect()
    }

    #[test]
    fn periodic_versions_follow_each_other_without_a_gap() {
        let catalog = catalog(Versions::Periodic, (10.0, 10.0));
        let first = versions(&catalog, &[(3, 0.0)])[0];
        let end = first.expires().unwrap();
        assert!(first.timestamp <= Time::ZERO && end > Time::ZERO);
        let later = versions(&catalog, &[(3, end.secs() - 1e-9), (3, end.secs())]);
        assert_eq!((later[0], later[1].timestamp), (first, end));
    }

    #[test]
    fn periods_and_phases_are_uniform() {
        let asks: Vec<_> = (0..20_000).map(|id| (id, 0.0)).collect();
        let all = versions(&catalog(Versions::Periodic, (10.0, 200.0)), &asks);
        let mean = |of: fn(&Version) -> f64| all.iter().map(of).sum::<f64>() / all.len() as f64;
        assert!((mean(|v| v.freshness.unwrap().secs()) - 105.0).abs() < 1.5);
        assert!((mean(|v| v.timestamp.secs() / v.freshness.unwrap().secs()) + 0.5).abs() < 0.01);
    }

    #[test]
    fn a_random_version_hides_its_lifetime_and_is_stale_once_the_next_is_made() {
        let catalog = catalog(Versions::Random, (10.0, 10.0));
        let asks: Vec<_> = (0..100_000).map(|step| (3, f64::from(step) * 0.01)).collect();
        let mut all = made(&catalog, &asks);
        all.dedup_by_key(|data| data.version);
        assert!((99..=102).contains(&all.len()), "one update in each of 100 periods");
        for pair in all.windows(2) {
            let [old, new] = [pair[0], pair[1]].map(|data| data.version.unwrap());
            assert_eq!(new.freshness, None);
            assert!(!catalog.is_stale(&pair[0], new.timestamp - Time::from_nanos(1)));
            assert!(catalog.is_stale(&pair[0], new.timestamp));
            let lasted_s = (new.timestamp - old.timestamp).secs() as f32;
            assert_eq!(pair[1].path.of_producer.last_interval_s, Some(lasted_s));
        }
    }

    #[test]
    fn classes_get_their_shares() {
        let class = |share, chunks| Class { share, chunks, freshness: None };
        let classes = vec![class(0.2, 1), class(0.8, 6)];
        let catalog = Catalog::new(7, 10_000, (1.0, 0.0), classes, Versions::Periodic);
        let mean_chunks =
            (1..=10_000).map(|id| f64::from(catalog.chunks(ContentId(id)))).sum::<f64>() / 1e4;
        assert!((mean_chunks - 5.0).abs() < 0.06);
    }

    #[test]
    fn popularity_is_zipfs() {
        // H(10,000) = 9.787606, and ζ(2) = π² / 6.
        assert!((harmonic(10_000, 1.0, 0.0) - 9.787606).abs() < 1e-6);
        assert!((harmonic(1_000_000_000, 2.0, 0.0) - 1.644934).abs() < 1e-6);
        let second = catalog(Versions::Periodic, (1.0, 1.0)).popularity(ContentId(2));
        assert!((second - 0.5 / 5.187378).abs() < 1e-6);
    }
}
