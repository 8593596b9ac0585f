//! What a node keeps for one of its applications.

use rustc_hash::FxHashMap;

use crate::base::{Purpose, Rng, Time, mix, stream};
use crate::metrics::Meter;
use crate::node::NodeInfo;
use crate::packet::{Data, Interest, Name};

/// What the nodes that run one application have in common.
#[derive(Clone)]
pub struct Installation {
    /// The application's name.
    pub name: &'static str,
    /// The number of its prefix in the run. Prefix 0 is the catalog's.
    pub prefix: u8,
    /// Records the application's metrics.
    pub meter: Meter,
    /// Whether it gets the workload's requests.
    pub takes_requests: bool,
}

impl Installation {
    /// A seed of the application's own, so that adding another changes none of its draws.
    pub fn seed(&self, of_run: u64) -> u64 {
        self.name.bytes().fold(of_run, |seed, byte| mix(seed ^ u64::from(byte)))
    }
}

pub struct Installed {
    pub common: Installation,
    pub rng: Rng,
    /// In a user's ndnSIM scenario, each application has a role of its own.
    pub is_producer: bool,
    /// Whether the application has entered, and not left since.
    pub is_running: bool,
    /// How often the node has left the road.
    pub stay: u16,
    pub published: FxHashMap<Name, Data>,
    /// The Interests that wait for the application, each with the end of its lifetime.
    pub unanswered: FxHashMap<Name, (Interest, Time)>,
    /// The names that the application has asked for during the current trigger.
    pub asked: Vec<Name>,
    /// The time of the application's last trigger, and the number of triggers at that time.
    pub triggers: (Time, u32),
    sweep_at: usize,
}

impl Installed {
    pub fn new(common: Installation, info: &NodeInfo) -> Self {
        let rng =
            stream(common.seed(info.deployment.catalog.seed), Purpose::Application, info.id());
        let (published, unanswered, asked, triggers) = Default::default();
        Self {
            common,
            rng,
            is_producer: info.is_producer(),
            is_running: false,
            stay: 0,
            published,
            unanswered,
            asked,
            triggers,
            sweep_at: 0,
        }
    }

    /// The Data that was published under this name, while it is fresh.
    #[inline]
    pub fn fresh(&self, name: Name, now: Time) -> Option<&Data> {
        self.published.get(&name).filter(|data| !data.has_expired(now))
    }

    pub fn entries(&self) -> usize {
        self.published.len() + self.unanswered.len()
    }

    /// Forgets what has expired, each time that the tables have doubled.
    pub fn sweep(&mut self, now: Time) {
        if self.entries() >= self.sweep_at {
            self.published.retain(|_, data| !data.has_expired(now));
            self.unanswered.retain(|_, (_, expires)| *expires > now);
            self.sweep_at = 2 * self.entries() + 16;
        }
    }
}
