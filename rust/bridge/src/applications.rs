//! The hooks of the two faces by which our applications meet NFD.

use vndn_core::engine::{Event, Face, IncomingData, InterestKind, Payload, Provenance};
use vndn_core::{ContentId, Data, Metrics, Name, NodeId, Time};
use vndn_world::{Error, Result, catch_panic};

use crate::helper::Helper;
use crate::hooks::{agree, copy, current};
use crate::queue::{Reason, Task};
use crate::run::{Run, Source, misplaced};
use crate::types::{self, DataHeader, Figure, InterestHeader, InterestTerms, Spelling};

/// The built-in metrics that mean something among applications that are not all ours.
const OF_REQUESTS: [&str; 6] = [
    "requests",
    "completion_ratio",
    "delay_mean_s",
    "delay_median_s",
    "chunks_delivered",
    "retransmission_ratio",
];

/// Consumers.
impl Run {
    pub(crate) fn express(&mut self, node: NodeId, now: i64) -> Result<InterestHeader> {
        let Some(Task::Express(ask)) = self.queue.current else {
            return Err(misplaced());
        };
        if let Source::User(user) = &mut self.source {
            user.note_asker(node, ask.name, ask.kind == InterestKind::Request);
        }
        self.visit(node, now, |stack, nfd, cx| {
            Ok((&nfd.interest.insert(stack.express(ask, cx)).interest).into())
        })
    }

    pub(crate) fn interest_terms(
        &mut self,
        node: NodeId,
        InterestHeader { name, lifetime_ms, .. }: InterestHeader,
    ) -> Result<InterestTerms> {
        let must_be_fresh = matches!(&self.source, Source::Ours { network, .. } if network.world.format.must_be_fresh)
            && !ContentId(name.content).is_of_application();
        let now = self.context().now.nanos();
        self.visit(node, now, |stack, _, _| {
            let usual_ms = stack.interest_lifetime().millis();
            let lifetime_ms = if lifetime_ms == 0 { usual_ms } else { lifetime_ms.into() };
            Ok(InterestTerms { lifetime_ms, must_be_fresh })
        })
    }

    pub(crate) fn before_delivery(&mut self, node: NodeId) -> Result<()> {
        let (now, is_ours) = (self.context().now.nanos(), self.is_ours());
        self.visit(node, now, |_, nfd, _| {
            if is_ours {
                nfd.to_consumer.push_back(current(nfd.data)?);
            }
            Ok(())
        })
    }

    pub(crate) fn deliver(
        &mut self,
        node: NodeId,
        now: i64,
        header: DataHeader,
        content: &[u8],
        hops: u64,
    ) -> Result<()> {
        let is_ours = self.is_ours();
        self.visit(node, now, |stack, nfd, cx| {
            let mut incoming = IncomingData::from(Data::from(header));
            if is_ours {
                incoming = current(nfd.to_consumer.pop_front())?;
                agree("a delivery", copy(header.into()), copy(incoming.data))?;
                if let Some(written) = cx.payloads.read(incoming.data.path.of_producer.payload) {
                    agree("a payload", content, &written)?;
                }
            } else {
                incoming.data.path.of_producer.payload = cx.payloads.add(content);
                incoming.data.provenance = Provenance::of_hops(hops.min(u16::MAX.into()) as u16);
            }
            stack.send_data(&incoming, Face::App, cx);
            Ok(())
        })
    }
}

/// Producers.
impl Run {
    pub(crate) fn serves(&mut self, node: NodeId, now: i64) -> Result<bool> {
        self.visit(node, now, |stack, nfd, cx| {
            let served = nfd.interest.take_if(|it| stack.serves(it.interest.name, cx));
            nfd.to_producer.extend(served);
            Ok(served.is_some())
        })
    }

    pub(crate) fn produce(
        &mut self,
        node: NodeId,
        now: i64,
        answer: &mut DataHeader,
    ) -> Result<bool> {
        self.visit(node, now, |stack, nfd, cx| {
            let made = stack.produce(&current(nfd.to_producer.pop_front())?, &mut nfd.data, cx);
            Ok(made.map(|it| *answer = (&it.data).into()).is_some())
        })
    }

    pub(crate) fn publish(
        &mut self,
        node: NodeId,
        now: i64,
        answer: &mut DataHeader,
    ) -> Result<bool> {
        let Some(Task::Publish(name)) = self.queue.current else { return Err(misplaced()) };
        self.visit(node, now, |stack, nfd, cx| {
            Ok(stack
                .publish(name, cx)
                .map(|it| *answer = (&nfd.data.insert(it).data).into())
                .is_some())
        })
    }

    pub(crate) fn signing(&self) -> Result<crate::types::Signing> {
        Ok(match &self.source {
            Source::Ours { network, .. } => network.world.format.signature.into(),
            Source::User(_) => vndn_core::wire::Signature::Digest.into(),
        })
    }

    pub(crate) fn payload(&mut self, header: DataHeader) -> Result<Vec<u8>> {
        catch_panic(|| {
            let chunk_bytes = match &self.source {
                Source::Ours { network, .. } => network.world.format.chunk_bytes,
                Source::User(user) => user.chunk_bytes,
            };
            Ok(self
                .context()
                .payloads
                .read(Payload(header.payload))
                .unwrap_or_else(|| vec![0; chunk_bytes]))
        })
    }
}

/// Names.
impl Run {
    pub(crate) fn find_content(
        &mut self,
        prefix: &[u8],
        place: &[u8],
        number: &[u8],
        content: &mut u32,
    ) -> Result<bool> {
        Ok(self.names.borrow().find(prefix, place, number).map(|it| *content = it.0).is_some())
    }

    pub(crate) fn spell(&mut self, name: types::Name) -> Result<Spelling> {
        let name = Name::from(name);
        let unknown = || {
            Error::Run(format!(
                "a scheme asks for {name}, which no application here has; install `fetch` for the catalog"
            ))
        };
        self.names.borrow().spell(name.content).ok_or_else(unknown)
    }

    pub(crate) fn identify(
        &mut self,
        components: &[u8],
        is_segmented: bool,
        chunk: u32,
    ) -> Result<types::Name> {
        catch_panic(|| {
            Ok(Name { content: self.names.borrow_mut().identify(components, is_segmented), chunk }
                .into())
        })
    }
}

/// The user's scenario.
impl Run {
    pub(crate) fn add_application(
        &mut self,
        helper: &Helper,
        node: NodeId,
        now: i64,
        seed: u64,
        role: &str,
    ) -> Result<String> {
        catch_panic(|| {
            let prefix = self.user()?.add_application(helper, node, seed, role)?;
            // After the node has gone on the air.
            self.queue.wake(node, Time::from_nanos(now + 2), Reason::Start);
            Ok(prefix)
        })
    }

    pub(crate) fn request(&mut self, node: NodeId, now: i64, content: u32) -> Result<()> {
        catch_panic(|| {
            self.user()?.check_request(node, content)?;
            self.happen(node, Time::from_nanos(now), Event::Request(ContentId(content)))
        })
    }

    pub(crate) fn figures(&mut self, now: i64) -> Result<Vec<Figure>> {
        catch_panic(|| {
            self.user()?.end_applications(Time::from_nanos(now));
            let mut metrics = Metrics::default();
            self.context().recorder.report(Time::from_nanos(now), &mut metrics);
            let has_requests = metrics.count("requests") > 0;
            let is_shown =
                |name: &str| name.contains('.') || has_requests && OF_REQUESTS.contains(&name);
            let shown = metrics.iter().filter(|(name, _)| is_shown(name));
            Ok(shown
                .filter_map(|(name, value)| Some(Figure { name: name.into(), value: value? }))
                .collect())
        })
    }
}
