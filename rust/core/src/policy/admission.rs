use super::{Arrival, Request};

/// Decides which Data a node caches. Every node has an instance of its own.
///
/// A policy answers with a probability and the store makes the draw, from the node's own stream.
pub trait Admission {
    /// An Interest has reached the node, from a neighbour or from its own application.
    ///
    /// Called once per nonce, before the store is searched.
    fn on_interest(&mut self, _request: &Request) {}

    /// Data that the node asked for or forwards has arrived: the probability of caching it.
    ///
    /// The answer must lie in `0.0..=1.0`.
    fn on_data(&mut self, data: &Arrival) -> f64;

    /// Data that nobody here waits for was overheard: the probability of caching it.
    fn on_overheard(&mut self, _data: &Arrival) -> f64 {
        0.0
    }
}
