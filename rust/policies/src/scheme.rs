use serde::Serialize;
use serde::de::DeserializeOwned;
use vndn_core::engine::Rng;
use vndn_core::{Admission, Eviction, Needs};

/// A scheme's settings and description. Each field becomes a scenario key, `policy.NAME.FIELD`
/// for an admission policy and `eviction.NAME.FIELD` for an eviction policy.
pub trait Scheme: Default + Serialize + DeserializeOwned + Send + Sync + 'static {
    /// What `--policy` or `cache.eviction` calls it.
    const NAME: &'static str;
    /// Other names that select it.
    const ALIASES: &'static [&'static str] = &[];
    /// What it does, in a line.
    const SUMMARY: &'static str;
    /// Where it was published.
    const SOURCE: &'static str;
    /// The per-hop fields that it reads.
    const NEEDS: Needs = Needs::empty();
}

/// The settings of an admission policy.
pub trait AdmissionScheme: Scheme {
    /// The policy of one node.
    fn build(&self, site: Site) -> impl Admission + 'static;
}

/// The settings of an eviction policy.
pub trait EvictionScheme: Scheme {
    /// The policy of one node.
    fn build(&self, site: Site) -> impl Eviction + 'static;
}

/// The node that a policy is built for.
#[derive(Clone, Debug)]
pub struct Site {
    capacity: usize,
    rng: Rng,
}

impl Site {
    /// A node whose store holds `capacity` chunks and whose random stream starts from `seed`.
    pub fn new(capacity: usize, seed: u64) -> Self {
        Self { capacity, rng: rand::SeedableRng::seed_from_u64(seed) }
    }

    /// The size of the store, in chunks.
    pub fn capacity(&self) -> usize {
        self.capacity
    }

    /// The policy's own random stream. Any other source of chance makes runs unrepeatable.
    pub fn into_rng(self) -> impl rand::Rng + 'static {
        self.rng
    }
}
