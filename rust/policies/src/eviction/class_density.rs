//! The survey's reference 58, after its description: each traffic class has its own part of the
//! store, in which a newcomer replaces the chunk of lowest popularity density if its own is higher.

use crate::parts::Ranking;
use crate::prelude::*;

#[derive(Default, Serialize, Deserialize)]
pub struct Config {}

impl Scheme for Config {
    const NAME: &str = "class-density";
    const SUMMARY: &str = "split the store by class, and evict by popularity over size";
    const SOURCE: &str = "the survey, reference 58";
    const RULE: &str = "Each class has its part of the store, by the scenario's `store_share`. A newcomer \
        replaces the chunk of lowest density there, if its own is higher. Density is the \
        requests that the producer has seen over the content's chunks.";
    const IS_AFTER_DESCRIPTION: bool = true;
    const NEEDS: Needs = Needs::CLASS;
}

impl EvictionScheme for Config {
    fn build(&self, site: Site) -> impl Eviction + 'static {
        let part = |&room| Part { room, ranking: Ranking::default() };
        ClassDensity(site.class_capacities().iter().map(part).collect())
    }
}

struct Part {
    room: usize,
    /// By the density's bits, which order positive numbers as their values do.
    ranking: Ranking<u64>,
}

struct ClassDensity(Vec<Part>);

impl Eviction for ClassDensity {
    fn after_insert(&mut self, slot: Slot, data: &Arrival) {
        self.0[data.class()].room -= 1;
        self.after_refresh(slot, data);
    }

    fn after_refresh(&mut self, slot: Slot, data: &Arrival) {
        self.0[data.class()].ranking.set(slot, data.popularity_density().to_bits());
    }

    fn before_remove(&mut self, slot: Slot) {
        for part in self.0.iter_mut().filter(|part| part.ranking.rank(slot).is_some()) {
            part.ranking.remove(slot);
            part.room += 1;
        }
    }

    fn victim(&mut self, _: Time) -> Slot {
        self.0.iter().find_map(|part| part.ranking.lowest()).expect("the store is full")
    }

    fn make_room(&mut self, data: &Arrival, _: bool) -> Room {
        let Part { room, ranking } = &self.0[data.class()];
        let is_sparser =
            |&slot: &Slot| ranking.rank(slot) < Some(data.popularity_density().to_bits());
        if *room > 0 {
            Room::Free
        } else {
            ranking.lowest().filter(is_sparser).map_or(Room::Refuse, Room::Evict)
        }
    }
}
