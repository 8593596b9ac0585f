//! NFD's hooks. Each checks that NFD and Rust still agree, because a run in which they do not
//! would give wrong numbers without a sign.

use std::collections::VecDeque;
use std::fmt::Debug;

use vndn_core::Name;
use vndn_core::engine::{Data, Event, Face, Interest, NodeId, Packet, Pending, Version, wire};
use vndn_scenario::{Error, Result};

use crate::ffi::{self, DataHeader, Holding, Route, Verdict};
use crate::run::Run;

/// The packets that are passing through one node's NFD.
#[derive(Default)]
pub struct Pipeline {
    interest: Option<Interest>,
    data: Option<Data>,
    /// The store has already taken the current Data, which was unsolicited.
    admitted: bool,
    /// Applications get their packets in a later event, so more than one may be on its way.
    to_producer: VecDeque<Interest>,
    to_consumer: VecDeque<Data>,
}

impl Run {
    pub(crate) fn capacity(&self, node: NodeId) -> usize {
        self.network.world.nodes[node as usize].cache().map_or(0, |cache| cache.capacity())
    }

    pub(crate) fn holds(&self, node: NodeId, holding: Holding, name: ffi::Name) -> bool {
        let node = &self.network.world.nodes[node as usize];
        match holding {
            Holding::Interest => node.holds_interest(name.into()),
            Holding::Data => node.holds_data(name.into()),
            _ => node.overheard(name.into()).is_some(),
        }
    }

    pub(crate) fn header_of(&self, frame: u32, into: &mut Vec<u8>) -> Result<()> {
        into.clear();
        into.extend(wire::encode_fields(&self.frames.get(frame)?.1));
        Ok(())
    }

    pub(crate) fn express(&mut self, node: NodeId, now: i64, name: ffi::Name) -> Result<u32> {
        self.visit(node, now, |node, nfd, cx| {
            Ok(nfd.interest.insert(node.express(name.into(), cx)).nonce)
        })
    }

    #[allow(clippy::too_many_arguments)]
    pub(crate) fn hear_interest(
        &mut self,
        node: NodeId,
        now: i64,
        frame: u32,
        name: ffi::Name,
        nonce: u32,
        hop_limit: u8,
        fields: &[u8],
    ) -> Result<bool> {
        let fields = wire::decode_interest_fields(fields).map_err(bad_frame)?;
        let heard = Interest { name: name.into(), nonce, hop_limit, fields };
        let (envelope, sent) = self.frames.get(frame)?;
        agree("a frame", Packet::Interest(heard), sent)?;
        self.visit(node, now, |node, nfd, cx| {
            nfd.interest = node.hear_interest(&heard, envelope, cx);
            Ok(nfd.interest.is_some())
        })
    }

    pub(crate) fn hear_data(
        &mut self,
        node: NodeId,
        now: i64,
        frame: u32,
        header: DataHeader,
        fields: &[u8],
    ) -> Result<Verdict> {
        let (envelope, sent) = self.frames.get(frame)?;
        let mut data =
            Data { fields: wire::decode_data_fields(fields).map_err(bad_frame)?, ..header.into() };
        if let Packet::Data(sent) = sent {
            data.provenance = sent.provenance;
        }
        agree("a frame", Packet::Data(data), sent)?;
        self.visit(node, now, |node, nfd, cx| {
            let is_forwarded = node.hear_data(&mut data, envelope, cx);
            nfd.data = is_forwarded.then_some(data);
            Ok(Verdict { is_forwarded, is_buffered: node.overheard(data.name) == Some(&data) })
        })
    }

    pub(crate) fn hear_message(
        &mut self,
        node: NodeId,
        now: i64,
        frame: u32,
        message: &[u8],
    ) -> Result<()> {
        let heard = Packet::Control(wire::decode_message(message).map_err(bad_frame)?);
        let (envelope, sent) = self.frames.get(frame)?;
        agree("a frame", &heard, &sent)?;
        self.visit(node, now, |node, _, cx| {
            node.on_event(Event::Heard(envelope, &heard), cx);
            Ok(())
        })
    }

    pub(crate) fn before_use(&mut self, node: NodeId, now: i64, entry: DataHeader) -> Result<()> {
        self.visit(node, now, |node, nfd, cx| {
            nfd.data = node.lookup(&current(nfd.interest)?, cx);
            agree("a lookup", Some(copy(entry.into())), nfd.data.map(copy))
        })
    }

    pub(crate) fn route(&mut self, node: NodeId, now: i64, pending: ffi::Pending) -> Result<Route> {
        self.visit(node, now, |node, nfd, cx| {
            let interest = current(nfd.interest.take())?;
            let pending =
                Pending { for_anyone: pending.for_anyone, for_ingress: pending.for_ingress };
            if !pending.for_anyone {
                agree("a lookup", None, node.lookup(&interest, cx).map(copy))?;
            }
            Ok(match node.forward(interest, pending, cx) {
                Some(Face::App) => {
                    nfd.to_producer.push_back(interest);
                    Route::Producer
                }
                Some(_) => Route::Radio,
                None => Route::Nowhere,
            })
        })
    }

    pub(crate) fn on_unsolicited(&mut self, node: NodeId, now: i64) -> Result<bool> {
        self.visit(node, now, |node, nfd, cx| {
            nfd.admitted = node.admit(&current(nfd.data)?, false, cx);
            Ok(nfd.admitted)
        })
    }

    pub(crate) fn before_insert(&mut self, node: NodeId) {
        self.pipelines[node as usize].admitted = true;
    }

    pub(crate) fn after_insert(&mut self, node: NodeId, now: i64) -> Result<bool> {
        self.visit(node, now, |node, nfd, cx| {
            Ok(std::mem::take(&mut nfd.admitted) || node.admit(&current(nfd.data)?, true, cx))
        })
    }

    pub(crate) fn next_eviction(&mut self, name: &mut ffi::Name) -> bool {
        self.network.world.outbox.evicted.pop().map(|evicted| *name = evicted.into()).is_some()
    }

    pub(crate) fn audit_size(&self, node: NodeId, entries: usize) -> Result<()> {
        let cache = self.network.world.nodes[node as usize].cache();
        agree("the size of a store", entries, cache.map_or(0, |cache| cache.occupancy()))
    }

    pub(crate) fn audit_entries(&self, node: NodeId, entries: &[DataHeader]) -> Result<()> {
        let cache = self.network.world.nodes[node as usize].cache();
        let mut ours: Vec<Copy> = cache.iter().flat_map(|cache| cache.chunks()).collect();
        let mut theirs: Vec<Copy> = entries.iter().map(|&entry| copy(entry.into())).collect();
        ours.sort_unstable();
        theirs.sort_unstable();
        self.audit_size(node, theirs.len())?;
        theirs.into_iter().zip(ours).try_for_each(|(theirs, ours)| agree("an entry", theirs, ours))
    }

    pub(crate) fn queue_data(&mut self, node: NodeId, now: i64) -> Result<()> {
        self.visit(node, now, |node, nfd, cx| {
            node.send_data(&current(nfd.data)?, Face::Radio, cx);
            Ok(())
        })
    }

    pub(crate) fn before_delivery(&mut self, node: NodeId) -> Result<()> {
        let nfd = &mut self.pipelines[node as usize];
        nfd.to_consumer.push_back(current(nfd.data)?);
        Ok(())
    }

    pub(crate) fn deliver(&mut self, node: NodeId, now: i64, header: DataHeader) -> Result<()> {
        self.visit(node, now, |node, nfd, cx| {
            let data = current(nfd.to_consumer.pop_front())?;
            node.send_data(&data, Face::App, cx);
            agree("a delivery", copy(header.into()), copy(data))
        })
    }

    pub(crate) fn produce(&mut self, node: NodeId, now: i64) -> Result<DataHeader> {
        self.visit(node, now, |node, nfd, cx| {
            let data = node.produce(&current(nfd.to_producer.pop_front())?, cx);
            Ok((&*nfd.data.insert(data)).into())
        })
    }
}

/// What tells one cached copy from another.
type Copy = (Name, Option<Version>);

fn copy(data: Data) -> Copy {
    (data.name, data.version)
}

fn agree<T: PartialEq + Debug>(about: &str, nfd: T, rust: T) -> Result<()> {
    if nfd == rust {
        return Ok(());
    }
    Err(Error::Run(format!("NFD and Rust disagree about {about}: {nfd:?} against {rust:?}")))
}

fn current<T>(packet: Option<T>) -> Result<T> {
    packet.ok_or_else(|| Error::Run("NFD asked about a packet that Rust has not seen".into()))
}

fn bad_frame(error: wire::FieldError) -> Error {
    Error::Run(error.to_string())
}
