//! A Rust cache behind the content store of a node that otherwise runs stock ndnSIM.

use std::cell::RefCell;
use std::rc::Rc;

use rustc_hash::FxHashSet;
use vndn_core::engine::{
    Cache, Circumstances, Context, Data, Expiry, NodeId, Outbox, PathCapacity, Pose, Recorder,
    Version,
};
use vndn_core::{Name, Needs, Time};
use vndn_scenario::{Error, Result, Scenario, Schemes, catch_panic};

use super::Shared;
use crate::ffi::{self, Origin, StockData};

const NO_TIMESTAMP: &str =
    "Data has a FreshnessPeriod and no timestamp, so its age counts from its arrival at each node";

/// What stands in for each field that stock packets lack.
const FALLBACKS: [(Needs, &str); 6] = [
    (Needs::CACHES_REACHED, "packets do not count caches, so every hop counts as one"),
    (
        Needs::PATH_CAPACITY,
        "packets do not sum capacities, so each cache takes the path to end at itself",
    ),
    (
        Needs::DRAWN_CACHE.union(Needs::CENTRAL_CACHE),
        "packets mark no cache, so the first below the provider is taken",
    ),
    (
        Needs::CLASS,
        "Data has no class or popularity density, so all are alike and a full store takes no more",
    ),
    (
        Needs::LAST_INTERVAL,
        "Data does not say how long its last version lasted, so its FreshnessPeriod is taken",
    ),
    (Needs::REQUEST_TIME, "Interests have no timestamp, so each counts as a request of its own"),
];

pub struct Store {
    cache: Cache,
    needs: Needs,
    own_requests: FxHashSet<Name>,
    recorder: Recorder,
    outbox: Outbox,
    shared: Rc<RefCell<Shared>>,
}

impl Store {
    pub(super) fn new(
        scenario: &Scenario,
        node: NodeId,
        seed: u64,
        shared: Rc<RefCell<Shared>>,
    ) -> Result<Self> {
        let schemes = Schemes::of(scenario)?;
        let lacking = FALLBACKS.iter().filter(|(needs, _)| schemes.needs.intersects(*needs));
        lacking.for_each(|(_, warning)| shared.borrow_mut().warn_once(warning));
        if scenario.cache.expiry == Expiry::Carried {
            return Err(Error::Input(
                "stock packets carry no lifetime; set cache.expiry to residual".into(),
            ));
        }
        let (own_requests, recorder, outbox) = Default::default();
        let cache = schemes.cache(seed, node, scenario.clock(0.0));
        Ok(Self { cache, needs: schemes.needs, own_requests, recorder, outbox, shared })
    }

    pub(crate) fn limit(&self) -> usize {
        self.cache.capacity()
    }

    pub(crate) fn size(&self) -> usize {
        self.cache.occupancy()
    }

    pub(crate) fn reads_hops(&self) -> bool {
        self.needs.intersects(!(Needs::CLASS | Needs::LAST_INTERVAL | Needs::REQUEST_TIME))
    }

    pub(crate) fn intern(&self, content: &[u8], chunk: u32) -> ffi::Name {
        self.shared.borrow_mut().name(content, chunk)
    }

    pub(crate) fn on_miss(&mut self, now: i64, name: ffi::Name, is_own: bool) -> Result<()> {
        if is_own {
            self.own_requests.insert(name.into());
        }
        self.visit(now, |cache, cx| cache.on_interest(name.into(), None, cx))
    }

    pub(crate) fn on_hit(
        &mut self,
        now: i64,
        name: ffi::Name,
        is_management: bool,
    ) -> Result<bool> {
        let found = self.visit(now, |cache, cx| {
            if !is_management {
                cache.on_interest(name.into(), None, cx);
            }
            cache.lookup(name.into(), cx).map(|data| data.has_expired(cx.now))
        })?;
        found.ok_or_else(|| {
            Error::Run("NFD's store answered with Data that Rust's index lacks".into())
        })
    }

    pub(crate) fn offer(&mut self, now: i64, stock: &StockData) -> Result<bool> {
        let data = self.complete(Time::from_nanos(now), stock);
        let here = Circumstances {
            is_own_request: self.own_requests.remove(&data.name),
            channel_usage: None,
        };
        self.visit(now, |cache, cx| {
            // The provider's heading is given relative to this node's.
            cx.pose = Pose { position: stock.position.into(), heading_deg: Some(0.0) };
            match stock.origin {
                Origin::Management => cache.insist(&data, cx),
                origin => cache.offer(&data, origin == Origin::Solicited, here, cx).kept,
            }
        })
    }

    pub(crate) fn erase(&mut self, now: i64, name: ffi::Name) -> Result<()> {
        self.visit(now, |cache, cx| {
            cache.replace(name.into(), cx);
            cx.outbox.evicted.pop();
        })
    }

    pub(crate) fn expire(&mut self, until: i64) -> Result<()> {
        self.visit(until, Cache::expire)
    }

    pub(crate) fn first_deadline(&self) -> i64 {
        self.cache.first_deadline().unwrap_or(Time::MAX).nanos()
    }

    pub(crate) fn take_eviction(&mut self, name: &mut ffi::Name) -> bool {
        self.outbox.evicted.pop().map(|evicted| *name = evicted.into()).is_some()
    }

    fn visit<T>(
        &mut self,
        now: i64,
        hook: impl FnOnce(&mut Cache, &mut Context) -> T,
    ) -> Result<T> {
        let cx = &mut Context::at(Time::from_nanos(now), &mut self.recorder, &mut self.outbox);
        catch_panic(|| Ok(hook(&mut self.cache, cx)))
    }

    /// The packet, with a stand-in for each field that it lacks.
    fn complete(&self, now: Time, stock: &StockData) -> Data {
        let mut data = Data::from(stock.header);
        let is_content = stock.origin != Origin::Management;
        let warn = |warning| self.shared.borrow_mut().warn_once(warning);
        if is_content && !stock.header.is_stamped && stock.header.freshness_ms > 0 {
            warn(NO_TIMESTAMP);
            data.version = Some(Version {
                timestamp: now,
                freshness: Some(Time::from_millis(stock.header.freshness_ms)),
            });
        }
        if self.needs.is_empty() {
            return data;
        }
        if is_content
            && stock.hops > 0
            && self.needs.contains(Needs::PROVIDER)
            && !stock.has_provider
        {
            warn(
                "only vndn's ad hoc face carries the provider's heading, so every provider counts as going another way",
            );
        }
        let (fields, hops) = (&mut data.fields, stock.hops.clamp(1, 127) as u8);
        let capacity = u32::try_from(self.limit()).unwrap_or(u32::MAX);
        (fields.hops, fields.caches_reached) = (Some(hops), Some(hops));
        let heading_deg = Some(stock.turn_deg).filter(|turn| stock.has_provider && *turn >= 0.0);
        fields.provider = Some(Pose { heading_deg, ..Pose::default() });
        fields.path_capacity = Some(PathCapacity { caches: hops, sender: 0, ahead: capacity });
        (fields.caches_to_drawn, fields.caches_to_central) =
            (Some(1 - hops as i8), Some(1 - hops as i8));
        fields.notes.class = Some((0, 1.0));
        fields.notes.last_interval_s = Some(stock.header.freshness_ms as f32 / 1e3);
        data
    }
}
