//! The transmissions in the air, and what each receiver makes of them: preamble detection, carrier
//! sense, interference and half duplex. Signals travel instantly.

use std::num::NonZeroU32;
use std::ops::Range;
use std::sync::Arc;

use fearless_simd::prelude::*;
use fearless_simd::{Level, dispatch, f32x16};
use rand::Rng as _;
use slab::Slab;
use vndn_channel::{Buildings, End};
use vndn_core::engine::{Purpose, Rng, stream};
use vndn_core::{NodeId, Position, Time};
use vndn_links::radio as settings;
use vndn_world::RadioTotals;

use super::block::Block;
use super::channel::{Channel, milliwatts};
use super::dcf::Dcf;
use super::footprint::Footprint;
use super::grid::{Grid, Seat};
use super::lanes::{Lanes, each};
use super::links::Links;
use super::meters::Meters;
use super::phy::{HEADER, Phy};
use super::usage::Usage;
use super::walls::Walls;

#[derive(Clone, Copy)]
struct Signal {
    /// Random, and with a block's number decides the fading there.
    key: u64,
    sender: NodeId,
    position: Position,
    start: Time,
    end: Time,
}

struct Transmission {
    signal: Signal,
    /// Empty until it is detected.
    footprint: Footprint,
    /// The nodes that locked on to it.
    locked: Vec<NodeId>,
}

#[derive(Clone, Copy, Default)]
#[repr(align(64))]
pub struct Transceiver {
    /// Its sensing is current only after [`Air::watch`].
    pub dcf: Dcf,
    pub is_on: bool,
    /// The power of the last frame that it decoded.
    pub decoded_mw: f32,
    /// While sending or receiving, a transceiver misses the start of any other frame.
    deaf_until: Time,
    /// The transmission that it is receiving.
    receiving: Option<NonZeroU32>,
}

pub struct Air {
    pub transceivers: Vec<Transceiver>,
    pub phy: Phy,
    /// The watched nodes that have stopped sensing a signal, for the MAC to take.
    pub freed: Vec<NodeId>,
    /// The processor's vector instructions.
    pub level: Level,
    channel: Channel,
    /// A plain radio may have the first, and any other has the second.
    walls: Option<Walls>,
    links: Option<Links>,
    meters: Option<Meters>,
    grid: Grid,
    blocks: Vec<Block>,
    transmissions: Slab<Transmission>,
    /// Those that have started, and that nobody has noticed yet.
    undetected: Vec<Signal>,
    /// Ended transmissions, whose buffers are used again.
    spare: Vec<Transmission>,
    /// Scratch: blocks, each with the watched lanes whose sensing has changed.
    changed: Vec<(u32, u16)>,
    carrier_sense_mw: f32,
    preamble_mw: f32,
    preamble_sinr: f32,
    has_edca: bool,
    usage: Usage,
    rng: Rng,
}

impl Air {
    pub fn new(
        radio: &settings::Radio,
        buildings: Option<Arc<Buildings>>,
        nodes: usize,
        seed: u64,
        measured: Range<Time>,
    ) -> Self {
        let mut rng = stream(seed, Purpose::Fading, 0);
        let channel = Channel::new(radio, &mut rng);
        let (links, horizon_m) = (radio.channel(buildings.clone(), seed), channel.horizon_m);
        Self {
            transceivers: vec![
                Transceiver { dcf: Dcf::new(radio.edca), ..Transceiver::default() };
                nodes
            ],
            phy: Phy::new(radio),
            freed: Vec::new(),
            level: Level::new(),
            grid: Grid::new(channel.horizon_m, nodes),
            channel,
            links: links.map(|it| Links::new(it, radio, horizon_m, nodes)),
            walls: buildings.filter(|_| radio.is_plain()).map(|it| Walls::new(it, radio)),
            meters: radio.has_dcc().then(|| Meters::new(nodes)),
            blocks: Vec::new(),
            transmissions: Slab::new(),
            undetected: Vec::new(),
            spare: Vec::new(),
            changed: Vec::new(),
            carrier_sense_mw: milliwatts(radio.carrier_sense_dbm),
            preamble_mw: milliwatts(radio.preamble_dbm),
            preamble_sinr: milliwatts(radio.preamble_snr_db),
            has_edca: radio.edca,
            usage: Usage::new(measured),
            rng,
        }
    }

    pub fn switch_on(&mut self, node: NodeId) {
        self.transceivers[node as usize].is_on = true;
        self.grid.add(node);
        if let Some(links) = &mut self.links {
            links.note_entry();
        }
    }

    pub fn switch_off(&mut self, node: NodeId, now: Time) {
        self.change_block(node, now, |block, bit| {
            (block.on, block.watched) = (block.on & !bit, block.watched & !bit);
            (block.sensing, block.engaged) = (block.sensing & !bit, block.engaged & !bit);
        });
        let transceiver = &mut self.transceivers[node as usize];
        (transceiver.is_on, transceiver.receiving) = (false, None);
        transceiver.dcf.sense(now, false);
        self.freed.push(node);
    }

    /// Moves the nodes, and sorts them into new blocks. A signal on the air keeps its powers.
    pub fn place(&mut self, now: Time, mut end_of: impl FnMut(NodeId) -> End) {
        self.walls.iter_mut().for_each(Walls::forget);
        let mut old = std::mem::take(&mut self.blocks);
        dispatch!(self.level, simd => for block in &mut old {
            block.update(simd, now, &self.phy);
        });
        let position_of = |node| {
            let end = end_of(node);
            if let Some(links) = &mut self.links {
                links.place(end);
            }
            end.position
        };
        let blocks = self.grid.place(|node| self.transceivers[node as usize].is_on, position_of);
        if let Some(links) = &mut self.links {
            links.after_placing(blocks);
        }
        self.blocks.resize(blocks, Block::new(now));
        for (seat, member) in self.grid.members() {
            let block = &mut self.blocks[seat.block()];
            block.seat(seat.lane(), member.node, member.position);
            if let Some(links) = &self.links {
                block.z.0[seat.lane()] = links.z_m(member.node);
            }
            if let Some(before) = member.seat_before {
                block.adopt(seat.lane(), &old[before.block()], before.lane());
            }
        }
        let moved = |it: Seat| self.grid.seat(old[it.block()].nodes[it.lane()]);
        let footprints = self.transmissions.iter_mut().map(|(_, it)| &mut it.footprint);
        Footprint::reseat(footprints, blocks, moved);
    }

    pub fn totals(&self, now: Time) -> RadioTotals {
        self.usage.totals(now)
    }

    /// As the PHY sees it, which knows of no reservation.
    pub fn is_busy(&self, node: NodeId, now: Time) -> bool {
        self.transceivers[node as usize].deaf_until > now
            || self
                .grid
                .seat(node)
                .is_some_and(|it| self.blocks[it.block()].sensing & it.bit() != 0)
    }

    /// Since the run began. It is only counted under congestion control.
    pub fn busy_time(&self, node: NodeId, now: Time) -> Time {
        self.meters.as_ref().map_or(Time::ZERO, |it| it.busy(node, now))
    }

    /// The node's DCF, which from now until its backoff has run out is told what the node senses.
    pub fn watch(&mut self, node: NodeId, now: Time) -> &mut Dcf {
        let dcf = &mut self.transceivers[node as usize].dcf;
        if let Some(seat) = self.grid.seat(node) {
            let block = &mut self.blocks[seat.block()];
            if block.watched & seat.bit() == 0 {
                block.watched |= seat.bit();
                dcf.catch_up(block.sensing & seat.bit() != 0, block.last_sensed(seat.lane(), now));
            }
        }
        dcf
    }

    /// When the frame that `node` is receiving ends, if it is receiving one.
    pub fn receiving_until(&self, node: NodeId) -> Option<Time> {
        let transceiver = &self.transceivers[node as usize];
        transceiver.receiving.map(|_| transceiver.deaf_until)
    }

    /// Starts a transmission, and returns its handle for [`Self::detect`] and [`Self::finish`].
    pub fn transmit(&mut self, sender: NodeId, start: Time, end: Time) -> usize {
        self.usage.transmission(start, end);
        self.change_block(sender, start, |block, bit| block.engaged |= bit & block.on);
        let transceiver = &mut self.transceivers[sender as usize];
        transceiver.dcf.defer(start, end);
        transceiver.dcf.reception_ended(start, true);
        (transceiver.deaf_until, transceiver.receiving) = (end, None);
        let position = self.grid.position(sender);
        let signal = Signal { key: self.rng.random(), sender, position, start, end };
        self.undetected.push(signal);
        let (footprint, locked) =
            self.spare.pop().map(|it| (it.footprint, it.locked)).unwrap_or_default();
        self.transmissions.insert(Transmission { signal, footprint, locked })
    }

    /// The preamble has been in the air long enough to be noticed: each node near the sender locks
    /// on to the frame, or senses it, or misses it. Transmissions are detected in their order.
    pub fn detect(&mut self, handle: usize, now: Time) {
        if let Some(links) = &mut self.links {
            self.undetected
                .iter()
                .for_each(|it| links.prepare(it.sender, &self.grid, &self.blocks));
        }
        dispatch!(self.level, simd => self.spread(simd, handle, now));
        if let Some(meters) = &mut self.meters {
            let blocks = &self.transmissions[handle].footprint.blocks;
            blocks.iter().for_each(|&it| meters.follow(&mut self.blocks[it as usize], now));
        }
        self.tell_watched(now);
    }

    /// Ends a transmission, and lists the nodes that decoded it.
    pub fn finish(&mut self, handle: usize, decoded: &mut Vec<NodeId>) {
        let mut transmission = self.transmissions.remove(handle);
        let Signal { sender, end, .. } = transmission.signal;
        dispatch!(self.level, simd => self.withdraw(simd, &transmission.footprint, end));
        self.tell_watched(end);
        if self.transceivers[sender as usize].deaf_until == end {
            self.change_block(sender, end, |block, bit| block.engaged &= !bit);
        }
        decoded.clear();
        let mut now_idle = 0;
        for node in transmission.locked.drain(..) {
            let transceiver = &mut self.transceivers[node as usize];
            let receiving = transceiver.receiving.take_if(|it| *it == ticket(handle));
            let Some(seat) = receiving.and(self.grid.seat(node)) else { continue };
            let block = &mut self.blocks[seat.block()];
            block.engaged &= !seat.bit();
            now_idle += i64::from(block.sensing & seat.bit() == 0);
            let (power, damage) = block.reception(seat.lane());
            let survives = self.phy.decodes(damage, &mut self.rng);
            transceiver.dcf.reception_ended(end, survives);
            if survives {
                transceiver.decoded_mw = power;
                decoded.push(node);
            }
        }
        self.usage.change(end, -now_idle);
        if let Some(meters) = &mut self.meters {
            let blocks = &transmission.footprint.blocks;
            blocks.iter().for_each(|&it| meters.follow(&mut self.blocks[it as usize], end));
        }
        transmission.footprint.clear();
        self.spare.push(transmission);
    }

    #[inline(always)]
    fn spread<S: Simd>(&mut self, simd: S, handle: usize, now: Time) {
        let signal = self.undetected.remove(0);
        let mut footprint = std::mem::take(&mut self.transmissions[handle].footprint);
        match &self.links {
            None => self.grid.blocks_near(
                signal.position,
                self.channel.horizon_m,
                &mut footprint.blocks,
            ),
            Some(links) => footprint.blocks.extend(links.row(signal.sender).0),
        }
        let mut now_busy = 0;
        for (place, &index) in footprint.blocks.iter().enumerate() {
            let losses_db = self.links.as_ref().map(|it| &it.row(signal.sender).1[place]);
            let powers = self.powers(simd, &signal, index, losses_db);
            footprint.powers_mw.push(Lanes::of(powers));
            let block = &mut self.blocks[index as usize];
            now_busy -= block.busy_nodes();
            block.update(simd, now, &self.phy);
            let strong = powers.simd_ge(self.preamble_mw).to_bitmask() as u16 & !block.engaged;
            if strong != 0 {
                let clear = strong & self.clear_preambles(&signal, powers, index);
                self.lock(handle, now, index, clear, &Lanes::of(powers));
            }
            let block = &mut self.blocks[index as usize];
            let changed = block.add(powers, self.carrier_sense_mw);
            now_busy += block.busy_nodes();
            if changed != 0 {
                self.changed.push((index, changed));
            }
        }
        self.usage.change(now, now_busy);
        self.transmissions[handle].footprint = footprint;
    }

    #[inline(always)]
    fn withdraw<S: Simd>(&mut self, simd: S, footprint: &Footprint, now: Time) {
        let mut now_busy = 0;
        for (&index, powers) in footprint.blocks.iter().zip(&footprint.powers_mw) {
            let block = &mut self.blocks[index as usize];
            now_busy -= block.busy_nodes();
            block.update(simd, now, &self.phy);
            if self.has_edca {
                block.note_sensing(simd, now);
            }
            let changed = block.add(-powers.load(simd), self.carrier_sense_mw);
            now_busy += block.busy_nodes();
            if changed != 0 {
                self.changed.push((index, changed));
            }
        }
        self.usage.change(now, now_busy);
    }

    #[inline(always)]
    fn powers<S: Simd>(
        &self,
        simd: S,
        signal: &Signal,
        index: u32,
        losses_db: Option<&Lanes>,
    ) -> f32x16<S> {
        let block = &self.blocks[index as usize];
        let own = self.grid.seat(signal.sender).filter(|it| it.block() == index as usize);
        let hearers = block.on & !own.map_or(0, Seat::bit);
        let mut distances = block.distances_squared(simd, signal.position);
        if let Some(links) = &self.links {
            let rise = block.z.load(simd) - links.z_m(signal.sender);
            distances += rise * rise;
        }
        let open =
            self.channel.powers(signal.key ^ u64::from(index), distances, losses_db, hearers);
        match &self.walls {
            None => open,
            Some(walls) => {
                walls.weaken((signal.sender, signal.position), block, Lanes::of(open)).load(simd)
            }
        }
    }

    /// The lanes at which the signal stands out enough, also from those that have just started.
    #[inline(always)]
    fn clear_preambles<S: Simd>(&self, signal: &Signal, powers: f32x16<S>, index: u32) -> u16 {
        let mut rest = self.blocks[index as usize].energy_mw(powers.simd) + self.phy.noise_mw;
        for other in &self.undetected {
            if let Some((blocks, losses_db)) = self.links.as_ref().map(|it| it.row(other.sender)) {
                if let Some(place) = blocks.iter().position(|&it| it == index) {
                    rest += self.powers(powers.simd, other, index, Some(&losses_db[place]));
                }
            } else if other.position.distance(signal.position) <= self.channel.horizon_m {
                rest += self.powers(powers.simd, other, index, None);
            }
        }
        powers.simd_ge(rest * self.preamble_sinr).to_bitmask() as u16
    }

    #[inline(always)]
    fn lock(&mut self, handle: usize, now: Time, index: u32, lanes: u16, powers_mw: &Lanes) {
        let Transmission { signal, locked, .. } = &mut self.transmissions[handle];
        let block = &mut self.blocks[index as usize];
        for lane in each(lanes) {
            let transceiver = &mut self.transceivers[block.nodes[lane] as usize];
            if transceiver.deaf_until <= signal.start {
                (transceiver.deaf_until, transceiver.receiving) =
                    (signal.end, Some(ticket(handle)));
                transceiver.dcf.defer(now, signal.end);
                block.start_receiving(lane, powers_mw.0[lane], signal.start + HEADER - now);
                locked.push(block.nodes[lane]);
            }
        }
    }

    fn tell_watched(&mut self, now: Time) {
        for (index, lanes) in self.changed.drain(..) {
            let block = &mut self.blocks[index as usize];
            for lane in each(lanes) {
                let (node, is_sensing) = (block.nodes[lane], block.sensing >> lane & 1 == 1);
                let dcf = &mut self.transceivers[node as usize].dcf;
                dcf.sense(now, is_sensing);
                if dcf.is_idle() {
                    block.watched &= !(1 << lane);
                } else if !is_sensing && dcf.has_any_frame() {
                    self.freed.push(node);
                }
            }
        }
    }

    fn change_block(&mut self, node: NodeId, now: Time, change: impl FnOnce(&mut Block, u16)) {
        let Some(seat) = self.grid.seat(node) else { return };
        let block = &mut self.blocks[seat.block()];
        let before = block.busy_nodes();
        change(block, seat.bit());
        self.usage.change(now, block.busy_nodes() - before);
        if let Some(meters) = &mut self.meters {
            meters.follow(block, now);
        }
    }
}

fn ticket(handle: usize) -> NonZeroU32 {
    NonZeroU32::MIN.saturating_add(handle as u32)
}
