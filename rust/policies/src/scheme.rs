use std::sync::Arc;

use vndn_core::engine::Rng;
use vndn_core::strategy::{Network, Role};
use vndn_core::{Admission, Eviction, Meter, Metric, NodeId, Scheme};

use crate::truth::{Truth, Untold};

/// The settings of an admission policy.
pub trait AdmissionScheme: Scheme {
    /// The eviction policy that it runs with, unless `cache.eviction` is set.
    const EVICTION: &'static str = "lru";
    /// The strategy that it is made with, and cannot run without.
    const STRATEGY: Option<&'static str> = None;
    /// The scenarios that it works in.
    const RUNS_ON: &'static [Network] = Network::ALL;
    /// Whether its store has no limit, whatever `cache.capacity` says. That makes it a bound.
    const IS_UNLIMITED: bool = false;
    /// The metrics that it records with [`Site::meter`].
    const METRICS: &'static [Metric] = &[];

    /// The policy of one node.
    fn build(&self, site: Site) -> impl Admission + 'static;
}

/// The settings of an eviction policy.
pub trait EvictionScheme: Scheme {
    /// The metrics that it records with [`Site::meter`].
    const METRICS: &'static [Metric] = &[];

    /// The policy of one node.
    fn build(&self, site: Site) -> impl Eviction + 'static;
}

/// The node that a policy is built for.
#[derive(Clone, Debug)]
pub struct Site {
    id: NodeId,
    role: Role,
    is_producer: bool,
    capacity: usize,
    class_capacities: Vec<usize>,
    /// `None` in a run whose scheme has not declared that it reads the truth.
    truth: Option<Arc<dyn Truth>>,
    meter: Meter,
    rng: Rng,
}

impl Site {
    /// A node whose store holds `capacity` chunks and whose random stream starts from `seed`.
    pub fn new(capacity: usize, seed: u64) -> Self {
        Self {
            id: 0,
            role: Role::Vehicle,
            is_producer: false,
            capacity,
            class_capacities: vec![capacity],
            truth: Some(Arc::new(Untold)),
            meter: Meter::default(),
            rng: rand::SeedableRng::seed_from_u64(seed),
        }
    }

    /// Sets [`id`](Self::id) and [`role`](Self::role), in place of vehicle 0.
    pub fn with_node(self, id: NodeId, role: Role) -> Self {
        Self { id, role, ..self }
    }

    /// Makes [`is_producer`](Self::is_producer) true.
    pub fn with_producer(self) -> Self {
        Self { is_producer: true, ..self }
    }

    /// Splits the capacity among the content classes, in proportion to `weights`.
    pub fn with_class_weights(mut self, weights: &[f64]) -> Self {
        let (total, mut sum, mut given) = (weights.iter().sum::<f64>(), 0.0, 0);
        let part = |weight: &f64| {
            sum += weight;
            let so_far = (sum / total * self.capacity as f64).round() as usize;
            so_far - std::mem::replace(&mut given, so_far)
        };
        self.class_capacities = weights.iter().map(part).collect();
        self
    }

    /// Sets [`truth`](Self::truth), in place of Zipf's law with no request to come.
    pub fn with_truth(self, truth: Option<Arc<dyn Truth>>) -> Self {
        Self { truth, ..self }
    }

    #[doc(hidden)]
    pub fn with_meter(self, meter: Meter) -> Self {
        Self { meter, ..self }
    }

    /// What records the policy's metrics. The policy keeps it.
    pub fn meter(&self) -> Meter {
        self.meter.clone()
    }

    /// The true demand, which no real node knows. Results mark the policy for it.
    ///
    /// # Panics
    /// Unless the scheme has `Needs::TRUE_POPULARITY` or `Needs::FUTURE`.
    pub fn truth(&self) -> Arc<dyn Truth> {
        self.truth.clone().expect("the scheme reads the truth: add Needs::TRUE_POPULARITY to NEEDS")
    }

    /// The node's address.
    pub fn id(&self) -> NodeId {
        self.id
    }

    /// The node's role in the network.
    pub fn role(&self) -> &Role {
        &self.role
    }

    /// Whether the node answers every Interest itself, and so has no store.
    pub fn is_producer(&self) -> bool {
        self.is_producer
    }

    /// Each content class's part of the capacity, for a policy that splits its store.
    pub fn class_capacities(&self) -> &[usize] {
        &self.class_capacities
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
