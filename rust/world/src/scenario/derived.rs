//! What follows from a scenario, for the other crates and for the nodes.

use std::rc::Rc;

use vndn_core::engine::{BeaconSettings, Catalog, Clock, Expiry, MOST_APPLICATIONS, Measurement};
use vndn_core::keys::{Problem, Values};
use vndn_core::strategy::{Deployment, Network, PlaceMap};
use vndn_core::{Needs, Time, wire};
use vndn_demand::content::Provider;
use vndn_inputs::unknown;
use vndn_links::TECHNOLOGIES;
use vndn_links::technology::{self, Technology};

use super::Scenario;
use super::keys::Cache;

impl Scenario {
    pub fn is_wired(&self) -> bool {
        self.wired.topology.is_some()
    }

    pub fn has_regions(&self) -> bool {
        !self.is_wired() && self.rsu.iter().any(|rsu| rsu.region.is_some())
    }

    pub fn has_cells(&self) -> bool {
        self.cellular.enabled && !self.is_wired()
    }

    pub(crate) fn has_default_rsu(&self) -> bool {
        self.rsu.is_empty() && self.content.provider == Provider::Rsu && !self.cellular.replaces_rsu
    }

    pub fn network(&self) -> Network {
        match self.content.provider {
            _ if self.is_wired() => Network::Wires,
            _ if self.has_regions() => Network::Regions,
            Provider::NearestVehicle => Network::Places,
            Provider::Rsu => Network::Road,
        }
    }

    /// What results are labelled with. A policy that is made of its own eviction is no longer itself
    /// under another, and is then called `POLICY+EVICTION`.
    pub fn policy_label(&self) -> String {
        let Cache { policy, eviction, .. } = &self.cache;
        match (&self.cache.variant, &self.cache.displaced_eviction) {
            (Some(variant), _) => variant.clone(),
            (None, Some(_)) => format!("{policy}+{eviction}"),
            (None, None) => policy.clone(),
        }
    }

    pub fn end(&self) -> Time {
        Time::from_secs(self.duration)
    }

    pub fn roads(&self) -> vndn_mobility::Spec<'_> {
        let Self { mobility, rsu, rsu_sites, radio, .. } = self;
        vndn_mobility::Spec {
            duration: self.duration,
            warmup: self.warmup,
            mobility,
            rsu,
            rsu_sites,
            has_default_rsu: self.has_default_rsu(),
            radio,
            chunk_bytes: self.content.chunk_bytes,
            lists_others: self.workload.log.is_some(),
        }
    }

    pub fn demand(&self) -> vndn_demand::Spec<'_> {
        let Self { duration, warmup, content, class, workload, flash_crowd, .. } = self;
        vndn_demand::Spec {
            duration: *duration,
            warmup: *warmup,
            content,
            class,
            workload,
            flash_crowd,
        }
    }

    /// The entry of `radio.technology`.
    pub(crate) fn find_technology(&self) -> Result<&'static technology::Entry, Problem> {
        let name = &self.radio.technology;
        TECHNOLOGIES.iter().find(|entry| entry.name == name).ok_or_else(|| {
            let problem = unknown("value", name, TECHNOLOGIES.iter().map(|entry| entry.name));
            Problem::new("radio.technology", format!("`radio.technology`: {problem}"))
        })
    }

    /// A technology with the keys of its section.
    pub(crate) fn read_technology(
        &self,
        entry: &technology::Entry,
    ) -> Result<Box<dyn Technology>, Problem> {
        let section = entry.section.map(|section| section().name).unwrap_or_default();
        let keys = Values::find(&self.values, &section).and_then(|keys| keys.as_table());
        (entry.read)(&section, keys.cloned().unwrap_or_default())
    }

    pub(crate) fn technology(&self) -> Box<dyn Technology> {
        let technology = self.find_technology().and_then(|entry| self.read_technology(entry));
        technology.expect("the scenario has been checked")
    }

    pub fn wire_format(&self) -> wire::Format {
        let mut prefix_bytes = [0; MOST_APPLICATIONS];
        for (bytes, name) in prefix_bytes.iter_mut().zip(self.application.keys()) {
            *bytes = name.len() as u8;
        }
        wire::Format {
            prefix_bytes,
            signature: self.security.signature,
            chunk_bytes: self.content.chunk_bytes as usize,
            interest_lifetime: Time::whole_millis(self.forwarding.interest_lifetime),
            must_be_fresh: self.workload.must_be_fresh,
            has_places_in_names: self.content.place_in_name,
        }
    }

    /// The clock of a node that is off by this share of `cache.clock_error`.
    pub fn clock(&self, off_by: f64) -> Clock {
        Clock { expiry: self.cache.expiry, error: Time::from_secs(off_by * self.cache.clock_error) }
    }

    /// Whether Data or an in-record can expire on the way, which is the only loss on wires.
    pub fn drops_data(&self) -> bool {
        let has_lifetimes =
            || self.demand().classes().iter().any(|class| class.freshness.is_some());
        self.workload.deadline.is_some()
            || matches!(self.cache.expiry, Expiry::Residual | Expiry::Carried) && has_lifetimes()
    }

    pub fn measurement(&self) -> Measurement {
        let deadline = self.workload.deadline.map(Time::from_secs);
        Measurement { warmup: Time::from_secs(self.warmup), end: self.end(), deadline }
    }

    /// `round_trip` is the longest of a wired topology.
    pub fn deployment(
        &self,
        catalog: Rc<Catalog>,
        places: PlaceMap,
        round_trip: Option<Time>,
    ) -> Deployment {
        let Self { forwarding, radio, neighbours, .. } = self;
        let (power_at_1_m_dbm, loss_exponent) = radio.as_plain();
        let technology = self.technology();
        Deployment {
            hop_limit: if self.is_wired() { u8::MAX } else { forwarding.hop_limit },
            interest_lifetime: Time::whole_millis(forwarding.interest_lifetime),
            aggregation: Time::from_secs(forwarding.aggregation),
            queue_delay_s: radio.queue_delay,
            power_at_1_m_dbm,
            threshold_dbm: radio.threshold_dbm(),
            loss_exponent,
            processing: Time::from_secs(self.node.processing),
            rate_bps: technology.rate_bps(radio),
            access_delay: technology.access_delay(),
            chunk_bytes: self.content.chunk_bytes,
            beacons: BeaconSettings {
                period: Time::from_secs(neighbours.beacon_period),
                timeout: Time::from_secs(neighbours.timeout),
            },
            vehicles_produce: self.content.provider == Provider::NearestVehicle,
            nearest_vehicle: None,
            base_stations: Vec::new(),
            has_places_in_names: self.content.place_in_name,
            deadline: self.measurement().deadline,
            names_producers: true,
            round_trip_on_wires: round_trip.unwrap_or_default(),
            is_lossless: round_trip.is_some() && !self.drops_data(),
            places,
            catalog,
            street_spacing_m: self.roads().block_side(),
            truth_read: Needs::empty().into(),
        }
    }
}
