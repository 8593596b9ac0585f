//! A producer's part in the policies of a mixed network.

use vndn_core::engine::wake;
use vndn_core::strategy::Role;
use vndn_core::{Admission, Arrival, Departure, Encoded, Envelope, NodeId, Time, Wakeup};

use crate::schemes::{Schemes, Store};

/// Some policies cache only what the producer has marked, so it runs each that any group has.
pub fn policy(schemes: &Schemes, seed: u64, node: (NodeId, Role)) -> Box<dyn Admission> {
    let mut distinct: Vec<&Store> = Vec::new();
    for one in schemes.stores() {
        if distinct.iter().all(|it| it.policy.name != one.policy.name) {
            distinct.push(one);
        }
    }
    let mut all: Vec<_> =
        distinct.iter().map(|store| schemes.admission(store, seed, node.clone())).collect();
    if all.len() == 1 { all.remove(0) } else { Box::new(Each(all)) }
}

struct Each(Vec<Box<dyn Admission>>);

impl Admission for Each {
    fn on_data(&mut self, _: &Arrival) -> f64 {
        0.0
    }

    fn before_send_data(&mut self, data: &mut Departure) {
        self.0.iter_mut().for_each(|it| it.before_send_data(data));
    }

    fn on_message(&mut self, now: Time, message: &Encoded, envelope: Envelope) {
        self.0.iter_mut().for_each(|it| it.on_message(now, message, envelope));
    }

    fn due(&self) -> Option<Time> {
        self.0.iter().filter_map(|it| it.due()).min()
    }

    fn on_timer(&mut self, wakeup: &mut Wakeup) {
        self.0.iter_mut().for_each(|it| wake(&mut **it, wakeup));
    }
}
