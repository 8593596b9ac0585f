//! What an application can see and do.

use std::num::NonZeroU32;
use std::sync::Arc;

use super::installed::Installed;
use crate::base::{Motion, Needs, Position, Rng, Time, declared, getters};
use crate::link::{
    Action, Alarm, Command, Context, Neighbour, RoadId, RoadSegment, Timer, Vehicle,
};
use crate::metrics::{Ending, Finished, Measurement, Receiver, Update};
use crate::node::{Deployment, NodeState};
use crate::packet::{
    APPLICATION_TYPE, Ask, ContentId, Data, Encoded, Hop, InterestKind, MOST_NUMBERS,
    MOST_PAYLOAD_BYTES, Name, NodeId, Packet, RequestTag,
};

/// An application's node, for the length of one trigger.
pub struct Host<'a> {
    pub(super) state: &'a NodeState,
    pub(super) own: &'a mut Installed,
    pub(super) cx: &'a mut Context,
}

/// What the node knows.
impl Host<'_> {
    getters! {
        /// The node's address.
        pub fn id() -> NodeId = state.id;
        /// The time since the run began.
        pub fn now() -> Time = cx.now;
        /// The least time between the node's frames that `radio.dcc` allows now, or else 0. A frame
        /// that is sent sooner waits in a queue.
        pub fn send_gap() -> Time = state.send_gap;
        /// Whether the node works for others. If its group has `relays = false`, the application
        /// must send only messages of its own, and pass on none.
        pub fn relays() -> bool = state.relays;
        /// What the schemes of the run read beyond the packets themselves.
        pub fn needs() -> Needs = state.needs;
    }

    /// The node's position, with any `node.position_error`, and its velocity.
    pub fn motion(&self) -> Motion {
        self.cx.motion()
    }

    /// The application's own random stream. Any other source of chance makes runs unrepeatable.
    pub fn rng(&mut self) -> &mut Rng {
        &mut self.own.rng
    }

    /// A time from 0 up to `longest`, drawn uniformly.
    pub fn jitter(&mut self, longest: Time) -> Time {
        longest * rand::Rng::random(&mut self.own.rng)
    }

    /// The neighbours whose beacons were heard recently, sorted by id.
    ///
    /// # Panics
    /// Without [`Needs::NEIGHBOURS`].
    pub fn neighbours(&self) -> &[Neighbour] {
        &declared(self.state.neighbours.as_ref(), "NEIGHBOURS").entries
    }

    /// Switches the node's radio off, or on again. While it is off, the node acts on no frame and
    /// sends none, for any application or strategy. Its timers and its store go on.
    pub fn switch_radio(&mut self, is_on: bool) {
        self.state.is_radio_off.set(!is_on);
    }

    /// Sets a timer: the node calls `on_timer` at `time`, unless it leaves the road first.
    ///
    /// # Panics
    /// If `time` is in the past.
    #[inline]
    pub fn wake_at(&mut self, time: Time, timer: Timer) {
        let Installed { common, stay, .. } = &*self.own;
        assert!(time >= self.cx.now, "`{}` sets a timer for {time}, which has passed", common.name);
        let alarm = Alarm::Application { prefix: common.prefix, stay: *stay, timer };
        self.cx.push(Action::WakeAt(time, alarm));
    }
}

/// The node's own vehicle, under `mobility.live`. All of these panic without [`Needs::VEHICLE`].
///
/// The traffic is one step ahead of the network, so a command changes the movement from the next
/// step on. A command that the vehicle cannot follow is left out, and the run warns of that.
impl Host<'_> {
    /// The vehicle's road, speed and route. `None` if the node is not a vehicle on the road.
    pub fn vehicle(&self) -> Option<&Vehicle> {
        self.require_vehicle_needs();
        self.cx.traffic.vehicles.get(self.state.id as usize)?.as_ref()
    }

    /// The map, as this vehicle's navigation system has it. It says nothing about the traffic.
    pub fn roads(&self) -> &Arc<[RoadSegment]> {
        self.require_vehicle_needs();
        self.cx.traffic.roads_of(self.state.id)
    }

    /// The vehicle keeps this speed, as far as the traffic and the speed limit allow. With `None`,
    /// its driver chooses again.
    pub fn set_speed(&mut self, speed_mps: Option<f32>) {
        self.steer(Command::SetSpeed(speed_mps));
    }

    /// The vehicle takes this route, which starts with its own road. It keeps its old route if
    /// it has turned elsewhere by the next step, or if the new one misses a stop or a via point.
    pub fn set_route(&mut self, route: &[RoadId]) {
        self.steer(Command::SetRoute(route.to_vec()));
    }

    /// The vehicle believes that a road takes this long. With `None`, and at first, it believes in
    /// the speed limit. This changes no route until [`Self::reroute`].
    pub fn set_travel_time(&mut self, road: RoadId, seconds: Option<f32>) {
        self.steer(Command::SetTravelTime(road, seconds));
    }

    /// The vehicle takes the route to its destination that it believes to be the quickest. It
    /// keeps its stops, via points and laps.
    pub fn reroute(&mut self) {
        self.steer(Command::Reroute);
    }

    /// Gives the vehicle any of the four commands.
    #[doc(hidden)]
    pub fn steer(&mut self, command: Command) {
        self.require_vehicle_needs();
        self.cx.traffic.give(self.own.common.name, self.state.id, command);
    }

    fn require_vehicle_needs(&self) {
        declared(self.state.needs.contains(Needs::VEHICLE).then_some(()), "VEHICLE");
    }
}

/// Names, Interests and Data.
impl Host<'_> {
    /// The name `/APPLICATION/number/seg=chunk`.
    ///
    /// # Panics
    /// If the number is 2²⁷ or more.
    pub fn name(&self, number: u32, chunk: u32) -> Name {
        let application = self.own.common.name;
        assert!(
            number < MOST_NUMBERS,
            "`{application}` names {number}; numbers end below {MOST_NUMBERS}"
        );
        Name { content: ContentId::under(self.own.common.prefix, number), chunk }
    }

    /// The number in `name`, if the name is under the application's own prefix.
    pub fn number(&self, name: Name) -> Option<u32> {
        let (prefix, number) = name.content.split();
        (prefix == self.own.common.prefix).then_some(number)
    }

    /// Sends one Interest after the trigger. `Name::new` names a chunk of the catalog.
    #[inline]
    pub fn ask(&mut self, name: Name) {
        self.express(Ask::new(name, InterestKind::Request));
    }

    /// Sends one Interest for the user's request that began at `started`. Unlike [`Self::ask`],
    /// this lets the metrics tell repair from reuse, and the Interest expires by the request's
    /// [deadline](super::NodeInfo::deadline).
    #[inline]
    pub fn ask_for(&mut self, name: Name, started: Time) {
        let Deployment { deadline, interest_lifetime, .. } = *self.state.deployment;
        let left =
            deadline.map(|it| started + it - self.cx.now).filter(|&it| it < interest_lifetime);
        self.express(Ask {
            lifetime_ms: left
                .and_then(|it| NonZeroU32::new(((it.nanos() + 999_999) / 1_000_000).max(1) as u32)),
            request: RequestTag::new(self.state.id, started),
            ..Ask::new(name, InterestKind::Request)
        });
    }

    /// Whether this node answers for a content of the catalog now: as one of the scenario's
    /// producers, or as the vehicle that is nearest to the content's place.
    #[inline]
    pub fn produces(&self, content: ContentId) -> bool {
        self.own.is_producer || self.state.produces(content)
    }

    /// Where a content of the catalog is made: at the nearest producer, or at the place that it is
    /// tied to. A real node would not know this, so declare [`Needs::TRUE_PLACES`].
    pub fn producer_place(&self, content: ContentId) -> Option<Position> {
        self.state.deployment.true_place(content, self.cx.pose.position)
    }

    /// Makes Data now. A copy is fresh for `freshness`, or for ever if that is `None`.
    ///
    /// # Panics
    /// If the payload has more than 2,000 bytes.
    pub fn data(&mut self, name: Name, payload: &[u8], freshness: Option<Time>) -> Data {
        self.check_size(payload);
        let mut data = Data::new(name, None).with_version(self.cx.now, freshness);
        data.path.of_producer.payload = self.cx.payloads.add(payload);
        data
    }

    /// Makes Data with `content.chunk_bytes` of zeros. The Data never changes unless it is given a
    /// [version](Data::with_version).
    #[inline]
    pub fn chunk(&self, name: Name) -> Data {
        Data::new(name, None)
    }

    /// The bytes that a Data carries.
    pub fn payload(&self, data: &Data) -> Vec<u8> {
        let zeros = || vec![0; self.state.deployment.chunk_bytes as usize];
        self.cx.payloads.read(data.path.of_producer.payload).unwrap_or_else(zeros)
    }

    /// Publishes Data: the node answers with it while it is fresh, without calling `serves`. The
    /// Data also answers an Interest that `produce` has kept waiting, and replaces any earlier Data
    /// of the same name.
    ///
    /// # Panics
    /// If the Data's name is not under the application's own prefix.
    pub fn publish(&mut self, data: Data) {
        let (name, application) = (data.name, self.own.common.name);
        assert!(
            self.number(name).is_some(),
            "`{application}` publishes {name}, which is not under its prefix"
        );
        self.own.sweep(self.cx.now);
        self.own.published.insert(name, data);
        if self.own.unanswered.contains_key(&name) {
            self.cx.push(Action::Publish(name));
        }
    }

    /// Sends a message one hop. On the air, two bytes that name the application come before it.
    ///
    /// # Panics
    /// If the message has more than 2,000 bytes.
    pub fn send(&mut self, hop: Hop, message: &[u8]) {
        self.check_size(message);
        let bytes = [&[APPLICATION_TYPE, self.own.common.prefix], message].concat();
        self.cx.send(hop, Packet::Message(Encoded::from_bytes(bytes)));
    }

    /// Pads the message that was just sent with zeros, until it has this size with all its headers
    /// above the MAC.
    pub fn pad_to(&mut self, bytes: u32) {
        if let Some(Action::Send(frame)) = self.cx.actions.back_mut() {
            frame.least_bytes = bytes;
        }
    }

    /// Whether the catalog has this chunk. Only a producer knows this, so call it in `produce`
    /// alone.
    #[inline]
    pub fn is_in_catalog(&self, name: Name) -> bool {
        // In a user's ndnSIM scenario, no catalog is declared.
        !self.state.deployment.names_producers || self.state.deployment.catalog.has(name)
    }

    /// The current version of a content in the catalog, or `None` if it never changes. Only its
    /// producer knows this, so call it in `produce` alone.
    #[inline]
    pub fn last_update(&self, content: ContentId) -> Option<Update> {
        self.state.deployment.catalog.last_update(content, self.cx.now)
    }

    #[inline]
    fn express(&mut self, ask: Ask) {
        if self.own.common.prefix > 0 {
            self.own.asked.push(ask.name);
        }
        self.cx.push(Action::Express(ask));
    }

    fn check_size(&self, bytes: &[u8]) {
        let (application, size) = (self.own.common.name, bytes.len());
        assert!(
            size <= MOST_PAYLOAD_BYTES,
            "`{application}` writes {size} bytes, and a packet holds {MOST_PAYLOAD_BYTES}"
        );
    }
}

/// Metrics. What is recorded during the warm-up is left out.
impl Host<'_> {
    /// Adds a value to one of the application's [`METRICS`](super::ApplicationScheme::METRICS).
    ///
    /// # Panics
    /// If the application has no such metric, or the value is not finite.
    pub fn record(&mut self, metric: &str, value: f64) {
        self.own.common.meter.record(metric, value);
    }

    /// Whether an attempt that began at `started`, and may take `allowed`, lies wholly between the
    /// warm-up and the run's end. Record the outcome of only such attempts. Near the end of a run,
    /// the quick successes would otherwise count and the slow failures would not.
    pub fn is_measured(&self, started: Time, allowed: Time) -> bool {
        self.measured().covers(started, allowed)
    }

    /// For the adapter of Python's applications.
    #[doc(hidden)]
    pub fn measured(&self) -> Measurement {
        self.cx.recorder.measured()
    }

    /// Records that a user's request begins. This method and the next four feed the built-in
    /// request metrics, so they are for an application that
    /// [takes the workload's requests](super::ApplicationScheme::TAKES_REQUESTS).
    #[inline]
    pub fn record_request(&mut self) {
        self.cx.recorder.request(self.cx.now);
    }

    /// Records that a request needs one more chunk.
    #[inline]
    pub fn record_chunk_asked(&mut self) {
        self.cx.recorder.chunk_asked(self.cx.now);
    }

    /// Records that a chunk is asked for again.
    pub fn record_retransmission(&mut self) {
        self.cx.recorder.retransmission(self.cx.now);
    }

    /// Records that this chunk has reached the request that began at `started`.
    #[inline]
    pub fn record_delivery(&mut self, data: &Data, started: Time) {
        let receiver = Receiver {
            hops_to_producer: self.state.route(data.name.content).map(|it| it.hops),
            head: self.state.head,
            request: RequestTag::new(self.state.id, started),
            started,
        };
        self.cx.recorder.delivery(self.cx.now, data, receiver);
    }

    /// Records the end of the request that began at `started`. `ending` says why it failed, and is
    /// `None` if it completed.
    #[inline]
    pub fn record_end(&mut self, content: ContentId, started: Time, ending: Option<Ending>) {
        let (consumer, ended) = (self.state.id, self.cx.now);
        self.cx.recorder.finish(Finished { consumer, content, started, ended, ending });
    }
}
