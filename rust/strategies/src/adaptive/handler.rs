//! What handles one trigger. Its methods are in `receiver`, `invitation` and `sender`.

use vndn_core::strategy::{Node, NodeInfo};

use super::config::Config;
use super::load::Load;
use super::routing::Routing;
use super::scheduler::Scheduler;
use super::waits::Waits;

/// The parts of the strategy that a frame or a timeout may read or change, besides the flows.
pub struct Handler<'a, 'n> {
    pub config: &'a Config,
    pub info: &'a NodeInfo,
    pub waits: &'a Waits,
    pub load: &'a Load,
    pub routing: &'a mut Routing,
    pub scheduler: &'a mut Scheduler,
    pub node: &'a mut Node<'n>,
}
