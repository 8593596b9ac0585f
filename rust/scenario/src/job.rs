//! One run, as `vndn` hands it to an engine.

use std::path::PathBuf;

use serde::{Deserialize, Serialize};
use vndn_inputs::Result;

use crate::registry::Registry;
use crate::settings::Scenario;
use crate::world::World;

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
        self.mapped.inspect(|&rank| world.take_snapshots(rank));
        self.log.iter().try_for_each(|folder| world.start_log(folder))?;
        let of_packets = self.log.as_ref().filter(|_| self.logs_packets);
        of_packets.map_or(Ok(()), |folder| world.start_packet_log(folder))?;
        Ok(world)
    }
}
