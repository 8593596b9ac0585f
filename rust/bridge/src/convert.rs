//! Between the bridge's plain types and the core's.

use vndn_core::engine::Version;
use vndn_core::wire::Signature;
use vndn_core::{AccessCategory, Data, Envelope, Hop, Interest, Name, Position, Time};
use vndn_links::radio::{Fading, Radio};
use vndn_links::wifi::Contention;

use crate::types::{
    self, Category, DataHeader, HopKind, InterestHeader, Point, RadioSettings, Reception, Signing,
};

impl From<Name> for types::Name {
    fn from(name: Name) -> Self {
        Self { content: name.content.0, chunk: name.chunk }
    }
}

impl From<types::Name> for Name {
    fn from(name: types::Name) -> Self {
        Self::new(name.content, name.chunk)
    }
}

impl From<Point> for Position {
    fn from(point: Point) -> Self {
        Self { x: point.x as f32, y: point.y as f32 }
    }
}

impl From<Hop> for types::Hop {
    fn from(hop: Hop) -> Self {
        let kind = match hop {
            Hop::Broadcast => HopKind::Broadcast,
            Hop::Unicast(_) => HopKind::Unicast,
            Hop::Wire(_) => HopKind::Wire,
        };
        Self { kind, to: hop.addressee().unwrap_or_default() }
    }
}

impl From<Reception> for Envelope {
    fn from(Reception { from, hop, bytes, .. }: Reception) -> Self {
        let hop = match hop.kind {
            HopKind::Unicast => Hop::Unicast(hop.to),
            HopKind::Wire => Hop::Wire(hop.to),
            _ => Hop::Broadcast,
        };
        Self { from, hop, bytes }
    }
}

impl From<&Interest> for InterestHeader {
    fn from(&Interest { name, nonce, hop_limit, ref path, .. }: &Interest) -> Self {
        let lifetime_ms = path.lifetime_ms.map_or(0, Into::into);
        Self { name: name.into(), nonce, has_hop_limit: true, hop_limit, lifetime_ms }
    }
}

impl InterestHeader {
    pub(crate) fn hop_limit(&self) -> Option<u8> {
        self.has_hop_limit.then_some(self.hop_limit)
    }
}

impl DataHeader {
    pub(crate) fn freshness(&self) -> Option<Time> {
        (self.freshness_ms > 0).then(|| Time::from_millis(self.freshness_ms.min(1 << 40)))
    }
}

impl From<DataHeader> for Data {
    fn from(header: DataHeader) -> Self {
        let version = Version {
            timestamp: Time::from_nanos(header.timestamp),
            freshness: header.freshness(),
        };
        Self::new(header.name.into(), header.is_stamped.then_some(version))
    }
}

impl From<&Data> for DataHeader {
    fn from(&Data { name, version, ref path, .. }: &Data) -> Self {
        Self {
            name: name.into(),
            freshness_ms: version.and_then(|version| version.freshness).map_or(0, Time::millis),
            is_stamped: version.is_some(),
            timestamp: version.map_or(0, |version| version.timestamp.nanos()),
            payload: path.of_producer.payload.0,
        }
    }
}

impl From<Signature> for Signing {
    fn from(it: Signature) -> Self {
        Self {
            signature_type: it.code(),
            key_name: it.key_name().unwrap_or_default().into(),
            value_bytes: it.value_bytes(),
        }
    }
}

/// 802.1D's user priority for each access category, from the lowest.
const PRIORITIES: [u8; 4] = [1, 0, 5, 6];

pub fn priority_of(category: Option<AccessCategory>) -> u8 {
    category.map_or(0, |it| PRIORITIES[it as usize])
}

/// ns-3 carries a frame as far as this share would be strong enough to interfere.
const AUDIBLE_SHARE: f64 = 0.01;

impl From<&Radio> for RadioSettings {
    fn from(radio: &Radio) -> Self {
        let category = |(priority, Contention { aifsn, cw_min, cw_max })| Category {
            priority,
            aifsn,
            cw_min,
            cw_max,
        };
        let categories = PRIORITIES.into_iter().zip(Contention::EDCA).map(category);
        Self {
            power_dbm: radio.budget_dbm(),
            rate_mbps: radio.rate_mbps,
            is_log_distance: radio.is_plain(),
            loss_exponent: radio.loss_exponent,
            reference_loss_db: radio.reference_loss_db,
            fading: radio.fading == Fading::Nakagami,
            nakagami_m: radio.nakagami_m,
            nakagami_distances: radio.nakagami_distances,
            noise_figure_db: radio.noise_figure_db,
            sensitivity_dbm: radio.sensitivity_dbm,
            audible_m: radio.at_best().reach_m(radio.sensitivity_dbm, AUDIBLE_SHARE),
            carrier_sense_dbm: radio.carrier_sense_dbm,
            preamble_dbm: radio.preamble_dbm,
            preamble_snr_db: radio.preamble_snr_db,
            error_table: radio.errors.iter().flat_map(|it| it.0.as_flattened()).copied().collect(),
            categories: categories.filter(|_| radio.edca).collect(),
            queue_frames: radio.queue_frames,
            queue_delay: Time::from_secs(radio.queue_delay).nanos(),
        }
    }
}
