//! The FDC paper's reference 33, after its description there.

use std::collections::BTreeMap;

use rand::Rng as _;

use crate::parts::{Popularity, Seconds, TableSize};
use crate::prelude::*;

vndn_core::keys! {
    pub struct Config {
        period: Seconds = Seconds::new(2.0);
        table_size: TableSize = TableSize::default();
    }
}

impl Scheme for Config {
    const NAME: &str = "centrality";
    const SUMMARY: &str = "by popularity, the vehicle's centrality and relative movement";
    const SOURCE: &str = "FDC, reference 33";
    const RULE: &str = "The mean of F as in `pop`, C and M. C is the node's neighbours over the most that it or \
        any of them has; each tells its number every `period` seconds. M is 1 − the relative \
        speed of sender and receiver over the sum of their speeds. The terms and equal weights \
        are ours.";
    const IS_AFTER_DESCRIPTION: bool = true;
    const NEEDS: Needs = Needs::NEIGHBOURS;
}

impl AdmissionScheme for Config {
    fn build(&self, site: Site) -> impl Admission + 'static {
        let period = self.period.get();
        Centrality {
            popularity: Popularity::new(self.table_size),
            degrees: BTreeMap::new(),
            period,
            next_message: period * site.into_rng().random(),
        }
    }
}

#[derive(Serialize, Deserialize)]
struct Degree(usize);

impl Message for Degree {
    const TYPE: u8 = 203;
}

/// The velocity to the east and the north, in whole metres a second.
#[derive(Serialize, Deserialize)]
struct SenderVelocity(i8, i8);

impl Field for SenderVelocity {
    const TYPE: u8 = 204;
}

struct Centrality {
    popularity: Popularity,
    degrees: BTreeMap<NodeId, usize>,
    period: Time,
    next_message: Time,
}

impl Admission for Centrality {
    fn on_interest(&mut self, request: &Request) {
        self.popularity.count(request.name.content);
    }

    fn on_data(&mut self, data: &Arrival) -> f64 {
        let degree = data.neighbours().len();
        let theirs = data.neighbours().iter().filter_map(|it| self.degrees.get(&it.id));
        let centrality =
            degree as f64 / theirs.fold(degree, |most, &it| most.max(it)).max(1) as f64;

        let SenderVelocity(x, y) = data.field().unwrap_or(SenderVelocity(0, 0));
        let (sender, own) = (Velocity { x: x.into(), y: y.into() }, data.motion().velocity);
        let apart = Velocity { x: sender.x - own.x, y: sender.y - own.y }.speed();
        let movement = 1.0 - (apart / (sender.speed() + own.speed()).max(1e-6)).min(1.0);

        (self.popularity.index(data.name.content) + centrality + f64::from(movement)) / 3.0
    }

    fn before_send_data(&mut self, data: &mut Departure) {
        let Velocity { x, y } = data.motion.velocity;
        data.set(&SenderVelocity(x.round() as i8, y.round() as i8));
    }

    fn on_message(&mut self, _: Time, message: &Encoded, envelope: Envelope) {
        self.degrees.extend(message.get().map(|&Degree(degree)| (envelope.from, degree)));
    }

    fn due(&self) -> Option<Time> {
        Some(self.next_message)
    }

    fn on_timer(&mut self, wakeup: &mut Wakeup) {
        let neighbours = wakeup.neighbours();
        self.degrees.retain(|id, _| neighbours.binary_search_by_key(id, |it| it.id).is_ok());
        wakeup.send(Hop::Broadcast, &Degree(neighbours.len()));
        // By whole periods, so that nodes which enter together keep their phases apart.
        let periods = (wakeup.now - self.next_message).nanos() / self.period.nanos() + 1;
        self.next_message += Time::from_nanos(periods * self.period.nanos());
    }
}
