//! The size and lifetime of clusters, from what each vehicle is and not from a head's table.

use std::collections::BTreeMap;

use super::mean::{Mean, ratio};
use crate::base::Time;
use crate::packet::NodeId;

#[derive(Debug, Default)]
pub struct Clusters {
    /// One sample for each vehicle and beacon period.
    vehicles: u64,
    heads: u64,
    /// By head: since when it has had members, and how many it has.
    alive: BTreeMap<NodeId, (Time, u32)>,
    lifetimes_s: Mean,
}

impl Clusters {
    pub fn sample(&mut self, is_head: bool) {
        self.vehicles += 1;
        self.heads += u64::from(is_head);
    }

    pub fn join(&mut self, head: NodeId, now: Time) {
        self.alive.entry(head).or_insert((now, 0)).1 += 1;
    }

    pub fn leave(&mut self, head: NodeId, now: Time, is_measured: bool) {
        let Some((formed, members)) = self.alive.get_mut(&head) else { return };
        *members -= 1;
        if *members == 0 {
            if is_measured {
                self.lifetimes_s.add((now - *formed).secs());
            }
            self.alive.remove(&head);
        }
    }

    pub fn exist(&self) -> bool {
        self.vehicles > 0
    }

    pub fn mean_size(&self) -> Option<f64> {
        ratio(self.vehicles as f64, self.heads)
    }

    /// A cluster that outlives the run counts with its age at `end`.
    pub fn mean_lifetime_s(&self, end: Time) -> Option<f64> {
        let mut all = self.lifetimes_s;
        self.alive.values().for_each(|&(formed, _)| all.add((end - formed).secs()));
        all.get()
    }
}
