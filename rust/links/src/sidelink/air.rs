//! One subframe on the air: who senses each transmission, and who decodes it.

use std::ops::Range;

use rand::Rng as _;
use vndn_channel::{Channel, End};
use vndn_core::engine::Rng;
use vndn_core::{NodeId, Velocity};

use super::blocks::{Format, RESOURCE_BLOCKS};
use super::sensing::{Resource, Sensing};
use super::settings::Settings;

#[derive(Clone, Copy)]
pub struct Transmission {
    pub from: NodeId,
    pub resource: Resource,
    pub format: Format,
    /// The reservation that it announces: the same resource, after this many subframes.
    pub period: Option<i64>,
}

impl Transmission {
    fn subchannels(&self) -> Range<usize> {
        self.resource.first.into()..(self.resource.first + self.format.subchannels).into()
    }
}

pub struct Air {
    channel: Channel,
    /// Each node's place, while it is on the air.
    ends: Vec<Option<End>>,
    pub sensing: Sensing,
    power_dbm: f32,
    noise_mw_per_block: f32,
    sensing_mw: f32,
    horizon_m: f32,
    errors: Rng,
    measured: Range<i64>,
    /// The subchannels that nodes have sensed in use, summed over all nodes and measured subframes.
    pub busy_subchannels: u64,
    /// The same sum, for the subchannels that nodes have sent on.
    pub sent_subchannels: u64,
}

fn milliwatts(dbm: f32) -> f32 {
    libm::exp2f(dbm * (std::f32::consts::LOG2_10 / 10.0))
}

impl Air {
    pub fn new(
        settings: Settings,
        channel: Channel,
        nodes: usize,
        errors: Rng,
        measured: Range<i64>,
    ) -> Self {
        let sensing_mw = milliwatts(settings.sensing_dbm as f32);
        Self {
            channel,
            ends: vec![None; nodes],
            sensing: Sensing::new(nodes, settings.pool.0, sensing_mw, settings.senses),
            power_dbm: settings.power_dbm as f32,
            noise_mw_per_block: milliwatts(settings.noise_dbm as f32) / RESOURCE_BLOCKS as f32,
            sensing_mw,
            horizon_m: settings.horizon_m,
            errors,
            measured,
            busy_subchannels: 0,
            sent_subchannels: 0,
        }
    }

    pub fn switch(&mut self, node: NodeId, is_on: bool) {
        self.ends[node as usize] = is_on.then_some(End { node, ..End::default() });
    }

    pub fn is_on(&self, node: NodeId) -> bool {
        self.ends[node as usize].is_some()
    }

    pub fn place(&mut self, mut end_of: impl FnMut(NodeId) -> End) {
        self.ends.iter_mut().flatten().for_each(|end| *end = end_of(end.node));
    }

    pub fn was_busy(&self, node: NodeId, subframe: i64) -> bool {
        let total_mw: f32 = self.sensing.energy.of(subframe, node as usize).iter().sum();
        total_mw.is_nan() || total_mw >= self.sensing_mw
    }

    /// For each transmission: the nodes that decode it, sorted, each with the received power.
    pub fn transmit(&mut self, subframe: i64, all: &[Transmission]) -> Vec<Vec<(NodeId, f32)>> {
        let mut receivers = vec![Vec::new(); all.len()];
        // A node that has left the road sends no more.
        let sender = |index: usize| Some((index, self.ends[all[index].from as usize]?));
        let senders: Vec<(usize, End)> = (0..all.len()).filter_map(sender).collect();
        let weight = u64::from(self.measured.contains(&subframe));
        let mut arriving = Vec::new();
        for node in 0..self.ends.len() {
            let Some(here) = self.ends[node] else { continue };
            let energy = self.sensing.energy.of_mut(subframe, node);
            // Half duplex: a node hears nothing in a subframe in which it sends.
            if let Some(own) = all.iter().find(|it| it.from == here.node) {
                energy.fill(f32::NAN);
                self.busy_subchannels += weight * u64::from(own.format.subchannels);
                self.sent_subchannels += weight * u64::from(own.format.subchannels);
                continue;
            }
            arriving.clear();
            let mut sensed = 0_u32;
            for (index, sender) in &senders {
                if sender.position.distance_squared(here.position) <= self.horizon_m.powi(2) {
                    let sent = &all[*index];
                    let power_mw = milliwatts(self.power_dbm - self.channel.loss_db(sender, &here));
                    let share_mw = power_mw / f32::from(sent.format.subchannels);
                    energy[sent.subchannels()].iter_mut().for_each(|it| *it += share_mw);
                    if power_mw >= self.sensing_mw {
                        let x = sender.velocity.x - here.velocity.x;
                        let y = sender.velocity.y - here.velocity.y;
                        arriving.push((*index, power_mw, Velocity { x, y }.speed()));
                        sensed |= ((1 << sent.format.subchannels) - 1) << sent.resource.first;
                    }
                }
            }
            self.busy_subchannels += weight * u64::from(sensed.count_ones());
            for &(index, power_mw, speed_mps) in &arriving {
                if self.decode(node, &all[index], power_mw, speed_mps) {
                    receivers[index].push((here.node, power_mw));
                }
            }
        }
        receivers
    }

    /// Says whether the node decodes the transmission, and notes its reservation. As in the paper,
    /// the control information is robust enough to arrive wherever the transmission is sensed.
    fn decode(&mut self, node: usize, sent: &Transmission, power_mw: f32, speed_mps: f32) -> bool {
        let Transmission { resource, format, period, .. } = *sent;
        let all_mw: f32 =
            self.sensing.energy.of(resource.subframe, node)[sent.subchannels()].iter().sum();
        let noise_mw = self.noise_mw_per_block * format.blocks as f32;
        let sinr = power_mw / ((all_mw - power_mw).max(0.0) + noise_mw);
        if let Some(period) = period {
            self.sensing.note_reservation(node, resource, format.subchannels, period, power_mw);
        }
        self.errors.random::<f64>() >= format.error_rate(sinr, speed_mps)
    }
}
