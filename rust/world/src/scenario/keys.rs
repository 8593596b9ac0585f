//! The keys that choose the schemes, and those that every scheme runs under.

use vndn_config::{Section, Shape};
use vndn_core::application::Nodes;
use vndn_core::engine::Expiry;
use vndn_core::keys::MAX_SECONDS;
use vndn_core::{AccessCategory, Capabilities, Fraction};

pub const MAX_INTEREST_LIFETIME_S: f64 = 3600.0;
pub const UNREAD: &str = "no scheme that is run reads it";

vndn_core::keys! {
    struct Times {
        /// The simulated time, with the warm-up.
        duration: f64 = 400.0 => within(0.001, MAX_SECONDS), label("Duration (s)");
        /// The metrics leave this much out at the start.
        warmup: f64 = 0.0 => within(0, MAX_SECONDS);
    }
}

vndn_core::keys! {
    pub struct Cache {
        /// The admission policy. `vndn policies` lists the choices.
        policy: String = "dante".into() => label("Policy");
        /// Default: "lru", unless the policy brings its own.
        #[serde(default)]
        eviction: String = String::new() => example("'lru'"), or_word("none");
        /// When a copy expires; or "carried", "period" or "ignore".
        expiry: Expiry = Expiry::Residual;
        /// Each clock but a producer's is off by a uniform time up to ± this.
        clock_error: f64 = 0.0 => within(0, 1e5), label("Clock error (s)");
        /// The chunks that each node can hold.
        capacity: u32 = 500 => label("Store capacity (chunks)");
        /// What the policy was chosen by, if that is a variant or `POLICY+EVICTION`.
        variant: Option<String> = None => derived();
        /// That variant's name with its case and spaces.
        #[serde(skip)]
        spelling: Option<String> = None => derived();
        /// The eviction that the policy brings, if `eviction` has put another in its place.
        displaced_eviction: Option<String> = None => derived();
    }
}

vndn_core::keys! {
    pub struct Placing {
        /// Or "rsus", "routers", "base-stations" or "all". Default: the application's own.
        nodes: Option<Nodes> = None => example("'vehicles'");
        /// Only this share of them, drawn by the seed.
        share: Option<Fraction> = None => example("0.3");
        /// Its category under `radio.edca`. Default: the application's own, or else the radio's.
        access_category: Option<AccessCategory> = None => example("'voice'"),
            idle_if(|run| !run.has("radio.edca"), "`radio.edca` is off");
        /// The class of an application in Python.
        class: Option<String> = None => example("'mine.py:Mine'");
    }
}

vndn_core::keys! {
    pub struct Consistency {
        /// `vndn consistency` lists the other choices.
        method: String = "none".into();
    }
}

vndn_core::keys! {
    pub struct Forwarding {
        /// `vndn strategies` lists the choices. Default: by the policy and the network.
        #[serde(default)]
        strategy: String = String::new() => example("'v-ndn'"), or_word("none"), label("Strategy");
        /// The InterestLifetime.
        interest_lifetime: f64 = 1.0 => within(0.001, MAX_INTEREST_LIFETIME_S);
        /// The HopLimit. Some strategies have another default.
        hop_limit: u8 = 5 => within(1, 100), on_roads();
        /// Under unicast, an Interest waits for one that was sent this recently.
        aggregation: f64 = 0.05 => within(0, 3600), on_roads(), idle_without(Capabilities::AGGREGATION, UNREAD);
    }
}

vndn_core::keys! {
    pub struct Neighbours => on_roads(), idle_without(Capabilities::BEACONS, UNREAD) {
        /// The time between a node's beacons.
        beacon_period: f64 = 1.0 => within(0.001, 60);
        /// A neighbour that is silent for this long is dropped.
        timeout: f64 = 3.5 => within(0.001, 600);
    }
}

impl Consistency {
    pub fn is_on(&self) -> bool {
        self.method != "none"
    }
}

pub fn times() -> Section {
    Section::new("", "", Times::keys())
}

pub fn sections() -> [Section; 6] {
    let application =
        "Any key switches an application on. `vndn applications` lists them, with their own keys.";
    [
        Section::new("cache", "The store of each node.", Cache::keys()),
        Section::new("application", application, Placing::keys()).shaped(Shape::Open),
        Section::new("python", "The settings of a policy in Python, by its class.", Vec::new())
            .shaped(Shape::Open),
        Section::new("consistency", "For copies that do not expire on time.", Consistency::keys()),
        Section::new(
            "forwarding",
            "The strategy. V-NDN has its own keys here too.",
            Forwarding::keys(),
        ),
        Section::new(
            "neighbours",
            "For a scheme that asks for a neighbour table.",
            Neighbours::keys(),
        ),
    ]
}
