//! The `fast` engine: the same nodes as in ns-3, over a radio or wires simulated in Rust.
//! Not a stable interface.
#![allow(missing_docs)]

mod hearings;
mod medium;
mod queue;
pub mod radio;
mod road;
mod wires;

use vndn_core::Time;
use vndn_world::{Network, Outcome, Result, World};

/// Runs `world` to its end, telling `progress` the simulated time now and then.
pub fn run(world: World, progress: &mut dyn FnMut(Time)) -> Result<Outcome> {
    let network = Network::new(world);
    if network.world.scenario.is_wired() {
        wires::run(network, progress)
    } else {
        road::run(network, progress)
    }
}
