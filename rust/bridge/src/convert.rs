//! Between the bridge's plain types and the core's.

use vndn_core::engine::{Data, NodeId, Packet, Pose, Position, Version};
use vndn_core::{Name, Time};
use vndn_scenario::settings::{Fading, Radio};

use crate::ffi::{self, DataHeader, Point, RadioSettings, Step, StepKind, Whereabouts};

impl From<Name> for ffi::Name {
    fn from(name: Name) -> Self {
        Self { content: name.content.0, chunk: name.chunk }
    }
}

impl From<ffi::Name> for Name {
    fn from(name: ffi::Name) -> Self {
        Self::new(name.content, name.chunk)
    }
}

impl From<Point> for Position {
    fn from(point: Point) -> Self {
        Self { x: point.x as f32, y: point.y as f32 }
    }
}

impl From<Whereabouts> for Pose {
    fn from(Whereabouts { position, velocity }: Whereabouts) -> Self {
        let heading_deg = (velocity.x != 0.0 || velocity.y != 0.0)
            .then(|| velocity.x.atan2(velocity.y).to_degrees() as f32);
        Self { position: position.into(), heading_deg }
    }
}

impl From<DataHeader> for Data {
    fn from(header: DataHeader) -> Self {
        let freshness = (header.freshness_ms > 0).then(|| Time::from_millis(header.freshness_ms));
        let version = Version { timestamp: Time::from_nanos(header.timestamp), freshness };
        Self::new(header.name.into(), header.is_stamped.then_some(version))
    }
}

impl From<&Data> for DataHeader {
    fn from(&Data { name, version, .. }: &Data) -> Self {
        Self {
            name: name.into(),
            freshness_ms: version.and_then(|version| version.freshness).map_or(0, Time::millis),
            is_stamped: version.is_some(),
            timestamp: version.map_or(0, |version| version.timestamp.nanos()),
        }
    }
}

impl Step {
    pub(crate) fn new(kind: StepKind, node: NodeId) -> Self {
        let name = ffi::Name::default();
        Self {
            kind,
            node,
            time: -1,
            token: 0,
            bytes: 0,
            encoded_bytes: 0,
            to: -1,
            name,
            nonce: 0,
            hop_limit: 0,
        }
    }

    pub(crate) fn about(kind: StepKind, node: NodeId, name: Name) -> Self {
        Self { name: name.into(), ..Self::new(kind, node) }
    }

    pub(crate) fn wake(node: NodeId, at: Time, token: usize) -> Self {
        Self { time: at.nanos(), token: token as u32, ..Self::new(StepKind::WakeAt, node) }
    }

    pub(crate) fn send(node: NodeId, packet: &Packet) -> Self {
        match packet {
            Packet::Interest(it) => Self {
                nonce: it.nonce,
                hop_limit: it.hop_limit,
                ..Self::about(StepKind::SendInterest, node, it.name)
            },
            Packet::Data(data) => Self::about(StepKind::SendData, node, data.name),
            Packet::Control(_) => Self::new(StepKind::SendControl, node),
        }
    }
}

impl From<&Radio> for RadioSettings {
    fn from(radio: &Radio) -> Self {
        Self {
            power_dbm: radio.power_dbm,
            rate_mbps: radio.rate_mbps,
            loss_exponent: radio.loss_exponent,
            reference_loss_db: radio.reference_loss_db,
            fading: radio.fading == Fading::Nakagami,
            nakagami_m: radio.nakagami_m,
            nakagami_distances: radio.nakagami_distances,
            noise_figure_db: radio.noise_figure_db,
            sensitivity_dbm: radio.sensitivity_dbm,
            carrier_sense_dbm: radio.carrier_sense_dbm,
            preamble_dbm: radio.preamble_dbm,
            preamble_snr_db: radio.preamble_snr_db,
            queue_frames: radio.queue_frames,
            queue_delay: Time::from_secs(radio.queue_delay).nanos(),
        }
    }
}
