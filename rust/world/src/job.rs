//! One run, as `vndn` hands it to an engine.

use std::path::PathBuf;

use serde::{Deserialize, Serialize};
use vndn_inputs::Result;

use crate::observers::{Receptions, RunLog, SnapshotTaker};
use crate::registry::Registry;
use crate::run::World;
use crate::scenario::Scenario;

#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Job {
    pub scenario: Scenario,
    pub seed: u64,
    /// Where to write every frame sent.
    pub pcap: Option<PathBuf>,
    /// The rank of the content whose holders the report's map shows.
    pub mapped: Option<u32>,
    /// An empty folder for the run's log.
    pub log: Option<PathBuf>,
    /// Whether the log has `packets.csv` too.
    pub logs_packets: bool,
}

impl Job {
    pub fn new(scenario: Scenario, seed: u64) -> Self {
        Self { scenario, seed, pcap: None, mapped: None, log: None, logs_packets: false }
    }

    pub fn world(&self, registry: &Registry) -> Result<World> {
        let mut world = World::new(&self.scenario, self.seed, registry)?;
        if let Some(rank) = self.mapped {
            let taker = SnapshotTaker::new(rank, &world);
            world.add_observer(taker);
        }
        if let Some(folder) = &self.log {
            let log = RunLog::create(folder, self.logs_packets, &mut world)?;
            world.add_observer(log);
        }
        if self.scenario.counts_receptions {
            world.add_observer(Receptions::new(&self.scenario));
        }
        Ok(world)
    }
}
