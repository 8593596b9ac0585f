use vndn_core::{Admission, Arrival, Departure, Time};

use super::{ContentTable, ONE_REQUEST, TableSize};

/// How often a content was cached, and how often it then had a hit.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Record {
    pub trials: u32,
    pub rewards: u32,
}

impl Record {
    /// The expected reward of a trial, under a uniform prior.
    pub fn mean(self) -> f64 {
        (f64::from(self.rewards) + 1.0) / (f64::from(self.trials) + 2.0)
    }
}

#[derive(Clone, Copy)]
struct Arm {
    record: Record,
    /// The last decision holds for the chunks that follow it.
    decided: Time,
    caches: bool,
    awaits_reward: bool,
}

/// A bandit policy in which each content is an arm. `pulls` gets the content's record and the total
/// record of all contents, and says whether to cache.
pub(crate) struct Bandit<F> {
    pulls: F,
    takes_overheard: bool,
    arms: ContentTable<Arm>,
    all: Record,
}

impl<F> Bandit<F> {
    pub fn new(size: TableSize, takes_overheard: bool, pulls: F) -> Self {
        Self { pulls, takes_overheard, arms: ContentTable::new(size), all: Record::default() }
    }
}

impl<F: FnMut(Record, Record) -> bool> Admission for Bandit<F> {
    fn on_data(&mut self, data: &Arrival) -> f64 {
        let arm = self.arms.update(data.name.content, |old| {
            if let Some(arm) = old.filter(|arm| data.now - arm.decided < ONE_REQUEST) {
                return arm;
            }
            let mut record = old.map(|arm| arm.record).unwrap_or_default();
            let caches = data.free_space() > 0.0 || (self.pulls)(record, self.all);
            record.trials += u32::from(caches);
            self.all.trials += u32::from(caches);
            let awaits_reward = caches || old.is_some_and(|arm| arm.awaits_reward);
            Arm { record, decided: data.now, caches, awaits_reward }
        });
        arm.caches.into()
    }

    fn on_overheard(&mut self, data: &Arrival) -> f64 {
        if self.takes_overheard { self.on_data(data) } else { 0.0 }
    }

    fn before_send_data(&mut self, data: &mut Departure) {
        let content = data.name.content;
        if let Some(mut arm) = self.arms.get(content).copied()
            && arm.awaits_reward
            && data.asked().is_some()
        {
            (arm.record.rewards, arm.awaits_reward) = (arm.record.rewards + 1, false);
            self.all.rewards += 1;
            self.arms.update(content, |_| arm);
        }
    }
}
