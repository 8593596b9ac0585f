//! NFD's hooks. In our own scenarios each checks that NFD and Rust still agree, because a run in
//! which they do not would give wrong numbers without a sign.

use std::fmt::Debug;
use std::num::NonZeroU32;

use vndn_core::engine::{
    Cache, Event, Face, IncomingData, IncomingInterest, InterestKind, Version,
};
use vndn_core::strategy::{Pending, Provider};
use vndn_core::wire;
use vndn_core::{Data, Envelope, Interest, Name, NodeId, Packet, Time};
use vndn_world::{Error, Result, catch_panic};

use crate::run::Run;
use crate::types::{self, DataHeader, InterestHeader, Reception, Verdict};

/// A strategy may send a packet this long after the Interest lifetime, without a timer for it.
const GRACE: Time = Time::from_millis(2000);

/// The face's packets.
impl Run {
    pub(crate) fn keep_until(&mut self, node: NodeId, now: i64) -> Result<i64> {
        self.visit(node, now, |stack, _, cx| {
            Ok((cx.now + stack.interest_lifetime() + GRACE).nanos())
        })
    }

    pub(crate) fn awaits(&self, node: NodeId, name: types::Name) -> Result<bool> {
        Ok(self.queue.awaits(node, name.into()))
    }

    pub(crate) fn hear_interest(
        &mut self,
        node: NodeId,
        now: i64,
        frame: Reception,
        header: InterestHeader,
        fields: &[u8],
    ) -> Result<bool> {
        let Some((mut path, fields)) = self.decoded(|| wire::decode_interest_fields(fields))?
        else {
            return Ok(false);
        };
        let (sent, is_ours) = (self.sent(frame)?, self.is_ours());
        path.lifetime_ms = NonZeroU32::new(header.lifetime_ms);
        self.visit(node, now, |stack, nfd, cx| {
            if let Some((_, Packet::Interest(sent))) = &sent {
                let lifetime = sent.lifetime_or(stack.interest_lifetime());
                agree("a lifetime", header.lifetime_ms.into(), lifetime.millis())?;
                path.lifetime_ms = sent.path.lifetime_ms;
                path.request = sent.path.request;
            }
            let hop_limit = header.hop_limit().unwrap_or(stack.hop_limit());
            let heard = Interest { path, fields, ..Interest::new(header.name.into(), header.nonce, hop_limit) };
            let envelope = check_frame(frame, Packet::Interest(heard), sent)?;
            if is_ours && nfd.interest.is_some() {
                return Err(Error::Run("NFD has dropped an Interest that the strategy took; did it take one nonce twice?".into()));
            }
            nfd.interest = stack.hear_interest(&heard, envelope, cx);
            Ok(nfd.interest.is_some())
        })
    }

    pub(crate) fn take_interest(&mut self, node: NodeId, now: i64) -> Result<InterestHeader> {
        let heard = current(self.queue.interest_to_take())?;
        self.visit(node, now, |stack, nfd, cx| {
            let incoming =
                nfd.interest.insert(IncomingInterest { interest: heard, face: Face::Radio });
            stack.accept(incoming, cx);
            Ok((&incoming.interest).into())
        })
    }

    #[allow(clippy::too_many_arguments)]
    pub(crate) fn hear_data(
        &mut self,
        node: NodeId,
        now: i64,
        frame: Reception,
        header: DataHeader,
        fields: &[u8],
        hops: u64,
        aliases: &[types::Name],
    ) -> Result<Verdict> {
        let Some((path, fields)) = self.decoded(|| wire::decode_data_fields(fields))? else {
            return Ok(Verdict { is_taken: false, hops: 0 });
        };
        let (sent, mut data) = (self.sent(frame)?, Data { path, fields, ..header.into() });
        match &sent {
            Some((_, Packet::Data(sent))) => {
                data.provenance = sent.provenance;
                data.path.of_producer.payload = sent.path.of_producer.payload;
                data.path.of_producer.request = sent.path.of_producer.request;
            }
            _ => data.path.hops = data.path.hops.or(Some(hops.min(u8::MAX.into()) as u8)),
        }
        self.visit(node, now, |stack, nfd, cx| {
            let envelope = check_frame(frame, Packet::Data(data), sent)?;
            let mut incoming = IncomingData::from(data);
            let mut is_taken = stack.hear_data(&mut incoming, envelope, cx);
            let data = incoming.data;
            for &alias in aliases {
                is_taken |= stack.show_data(&Data { name: alias.into(), ..data }, envelope, cx);
            }
            nfd.data = is_taken.then_some(incoming);
            Ok(Verdict { is_taken, hops: data.path.hops.unwrap_or_default() })
        })
    }

    pub(crate) fn hear_message(
        &mut self,
        node: NodeId,
        now: i64,
        frame: Reception,
        message: &[u8],
    ) -> Result<()> {
        let Some(message) = self.decoded(|| wire::decode_message(message))? else { return Ok(()) };
        catch_panic(|| {
            let heard = Packet::Message(message);
            let envelope = check_frame(frame, heard.clone(), self.sent(frame)?)?;
            self.happen(node, Time::from_nanos(now), Event::Heard(envelope, &heard))
        })
    }

    /// `None` drops the frame, which in the user's scenario may come from anyone.
    fn decoded<T>(
        &self,
        decode: impl FnOnce() -> Result<T, wire::FieldError>,
    ) -> Result<Option<T>> {
        match catch_panic(|| Ok(decode()))? {
            Err(error) if self.is_ours() => Err(Error::Run(error.to_string())),
            decoded => Ok(decoded.ok()),
        }
    }

    fn sent(&self, frame: Reception) -> Result<Option<(Envelope, Packet)>> {
        self.is_ours().then(|| self.frames.get(frame.id)).transpose()
    }
}

/// Faces that are not ours.
impl Run {
    pub(crate) fn adopt_interest(
        &mut self,
        node: NodeId,
        now: i64,
        header: InterestHeader,
        is_local: bool,
    ) -> Result<()> {
        catch_panic(|| {
            self.user().map(|user| user.note_asker(node, header.name.into(), is_local))
        })?;
        self.visit(node, now, |stack, nfd, cx| {
            let hop_limit = header.hop_limit().unwrap_or(stack.hop_limit());
            let interest = Interest::new(header.name.into(), header.nonce, hop_limit);
            nfd.interest = Some(stack.adopt(interest, NonZeroU32::new(header.lifetime_ms), cx));
            Ok(())
        })
    }

    pub(crate) fn adopt_data(&mut self, node: NodeId, header: DataHeader, hops: u64) -> Result<()> {
        let (now, mut data) = (self.context().now.nanos(), Data::from(header));
        data.path.hops = Some(hops.min(u8::MAX.into()) as u8);
        self.visit(node, now, |_, nfd, _| {
            nfd.data = Some(data.into());
            Ok(())
        })
    }

    pub(crate) fn adopt_answer(
        &mut self,
        node: NodeId,
        now: i64,
        header: DataHeader,
        asked: types::Name,
        hops: u64,
    ) -> Result<()> {
        self.visit(node, now, |stack, nfd, cx| {
            let unknown =
                IncomingInterest { interest: Interest::new(asked.into(), 0, 0), face: Face::Radio };
            let interest =
                nfd.interest.filter(|it| it.interest.name == asked.into()).unwrap_or(unknown);
            let answer = nfd.data.insert(Data::from(header).into());
            stack.answer(&interest, answer, Provider::Application, cx);
            // Data from a wire has come some way already.
            answer.data.path.hops = answer.data.path.hops.map(|_| hops.min(u8::MAX.into()) as u8);
            Ok(())
        })
    }
}

/// The forwarder.
impl Run {
    pub(crate) fn is_for_source(&self, node: NodeId) -> Result<bool> {
        let interest = self.pipelines.get(&node).and_then(|nfd| nfd.interest.as_ref());
        Ok(interest.is_some_and(|it| it.interest.path.kind != InterestKind::Request))
    }

    pub(crate) fn after_hit(&mut self, node: NodeId, now: i64, entry: DataHeader) -> Result<bool> {
        let is_ours = self.is_ours();
        if !is_ours {
            catch_panic(|| self.user().map(|user| user.note_answered(node, entry.name.into())))?;
        }
        self.visit(node, now, |stack, nfd, cx| {
            let (interest, mut data) = (current(nfd.interest.take())?, Data::from(entry));
            let found = stack.cache_mut().as_mut().map(|cache| cache.lookup(data.name, cx));
            if is_ours {
                agree("a lookup", Some(copy(data)), found.flatten().map(copy))?;
                data = current(found.flatten())?;
            } else {
                // The user's Data may lack a timestamp, which the index has made up.
                agree("a lookup", true, found.is_none_or(|it| it.is_some()))?;
            }
            stack.answer(&interest, nfd.data.insert(data.into()), Provider::Store, cx);
            Ok(found.flatten().is_some_and(|it| it.has_expired(cx.now)))
        })
    }

    pub(crate) fn after_miss(
        &mut self,
        node: NodeId,
        now: i64,
        pending: types::Pending,
    ) -> Result<()> {
        // The user's Interests may have selectors, and so miss a copy that is there.
        let is_audited = self.is_ours() && !pending.for_anyone;
        self.visit(node, now, |stack, nfd, cx| {
            nfd.pending =
                Pending { for_anyone: pending.for_anyone, for_ingress: pending.for_ingress };
            if is_audited {
                agree("a lookup", None, stack.lookup(&current(nfd.interest)?, cx).map(copy))
            } else {
                Ok(())
            }
        })
    }

    pub(crate) fn forward(&mut self, node: NodeId, now: i64) -> Result<bool> {
        self.visit(node, now, |stack, nfd, cx| {
            let interest = current(nfd.interest.take())?;
            let is_for_producer = stack.forward(&interest, nfd.pending, cx);
            nfd.to_producer.extend(is_for_producer.then_some(interest));
            Ok(is_for_producer)
        })
    }

    pub(crate) fn send_data(&mut self, node: NodeId, now: i64, asked: types::Name) -> Result<()> {
        self.visit(node, now, |stack, nfd, cx| {
            let mut incoming = current(nfd.data)?;
            incoming.data.name = asked.into();
            stack.send_data(&incoming, Face::Radio, cx);
            Ok(())
        })
    }
}

/// The content store.
impl Run {
    pub(crate) fn capacity(&mut self, node: NodeId) -> Result<usize> {
        self.with_cache(node, |cache| Ok(cache.map_or(0, Cache::capacity)))
    }

    pub(crate) fn admit(
        &mut self,
        node: NodeId,
        now: i64,
        header: DataHeader,
        is_solicited: bool,
    ) -> Result<bool> {
        if self.is_ours() {
            return self.visit(node, now, |stack, nfd, cx| {
                let data = current(nfd.data)?;
                agree("an insertion", copy(header.into()), copy(data.data))?;
                Ok(stack.admit(&data, is_solicited, cx))
            });
        }
        let data = self.visit(node, now, |_, nfd, _| current(nfd.data))?.data;
        let (data, is_own_request) =
            catch_panic(|| Ok(self.user()?.complete(node, data, header.freshness())))?;
        self.visit(node, now, |stack, _, cx| {
            Ok(stack.cache().is_some() && stack.offer(&data, is_solicited, is_own_request, cx))
        })
    }

    pub(crate) fn keep_management(
        &mut self,
        node: NodeId,
        now: i64,
        header: DataHeader,
    ) -> Result<bool> {
        let data = catch_panic(|| Ok(self.user()?.complete_management(node, header.into())))?;
        self.visit(node, now, |stack, _, cx| {
            Ok(stack.cache_mut().as_mut().is_some_and(|it| it.insert(&data, cx)))
        })
    }

    pub(crate) fn use_management(
        &mut self,
        node: NodeId,
        now: i64,
        name: types::Name,
    ) -> Result<()> {
        self.visit(node, now, |stack, _, cx| {
            let found = stack.cache_mut().as_mut().and_then(|cache| cache.lookup(name.into(), cx));
            agree("a lookup", true, found.is_some())
        })
    }

    pub(crate) fn erase(&mut self, node: NodeId, now: i64, name: types::Name) -> Result<()> {
        self.visit(node, now, |stack, _, cx| {
            if stack.cache_mut().as_mut().is_some_and(|cache| cache.replace(name.into(), cx)) {
                cx.evicted.pop();
            }
            Ok(())
        })
    }

    pub(crate) fn next_eviction(&mut self, name: &mut types::Name) -> Result<bool> {
        Ok(self.context().evicted.pop().map(|evicted| *name = evicted.into()).is_some())
    }

    pub(crate) fn audit_size(&mut self, node: NodeId, entries: usize, limit: usize) -> Result<()> {
        self.with_cache(node, |cache| {
            if limit != cache.map_or(0, Cache::capacity) {
                return Err(Error::Run(
                    "the store's size was changed after vndn::PolicyHelper had taken it over"
                        .into(),
                ));
            }
            agree("the size of a store", entries, cache.map_or(0, Cache::occupancy))
        })
    }

    pub(crate) fn audit_entries(&mut self, node: NodeId, entries: &[DataHeader]) -> Result<()> {
        self.with_cache(node, |cache| {
            let mut ours: Vec<Copy> = cache.iter().flat_map(|cache| cache.chunks()).collect();
            let mut theirs: Vec<Copy> = entries.iter().map(|&entry| copy(entry.into())).collect();
            ours.sort_unstable();
            theirs.sort_unstable();
            agree("the size of a store", theirs.len(), ours.len())?;
            theirs
                .into_iter()
                .zip(ours)
                .try_for_each(|(theirs, ours)| agree("an entry", theirs, ours))
        })
    }

    fn with_cache<T>(
        &mut self,
        node: NodeId,
        read: impl FnOnce(Option<&Cache>) -> Result<T>,
    ) -> Result<T> {
        let now = self.context().now.nanos();
        self.visit(node, now, |stack, _, _| read(stack.cache()))
    }
}

/// What tells one cached copy from another.
pub type Copy = (Name, Option<Version>);

pub fn copy(data: Data) -> Copy {
    (data.name, data.version)
}

fn check_frame(
    frame: Reception,
    heard: Packet,
    sent: Option<(Envelope, Packet)>,
) -> Result<Envelope> {
    match sent {
        Some((envelope, sent)) => agree("a frame", heard, sent).map(|()| envelope),
        None => Ok(frame.into()),
    }
}

pub fn agree<T: PartialEq + Debug>(about: &str, nfd: T, rust: T) -> Result<()> {
    if nfd == rust {
        return Ok(());
    }
    Err(Error::Run(format!("NFD and Rust disagree about {about}: {nfd:?} against {rust:?}")))
}

pub fn current<T>(packet: Option<T>) -> Result<T> {
    packet.ok_or_else(|| Error::Run("NFD asked about a packet that Rust has not seen".into()))
}
