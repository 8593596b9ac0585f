//! vndn as a guest in the user's own ndnSIM scenario, whose applications and names are not ours.

mod relay;
mod store;

use std::cell::RefCell;
use std::collections::{HashMap, HashSet};
use std::rc::Rc;

use vndn_core::engine::NodeId;
use vndn_scenario::settings::{Draft, Setting};
use vndn_scenario::{Error, Result, Scenario, catch_panic};

pub use self::relay::Relay;
pub use self::store::Store;
use crate::ffi;

const STORE_KEYS: [&str; 6] =
    ["cache.policy", "cache.eviction", "cache.expiry", "cache.capacity", "policy.", "eviction."];
const RELAY_KEYS: [&str; 1] = ["forwarding."];

/// What the nodes of one helper have in common.
#[derive(Default)]
struct Shared {
    contents: HashMap<Box<[u8]>, u32, rustc_hash::FxBuildHasher>,
    warned: HashSet<&'static str>,
}

impl Shared {
    fn name(&mut self, content: &[u8], chunk: u32) -> ffi::Name {
        let content = self.contents.get(content).copied().unwrap_or_else(|| {
            let next = self.contents.len() as u32 + 1;
            self.contents.insert(content.into(), next);
            next
        });
        ffi::Name { content, chunk }
    }

    fn warn_once(&mut self, warning: &'static str) {
        if self.warned.insert(warning) {
            eprintln!("vndn: warning: {warning}");
        }
    }
}

/// The settings behind a C++ helper.
pub struct Helper {
    draft: Draft,
    keys: &'static [&'static str],
    has_capacity: bool,
    shared: Rc<RefCell<Shared>>,
}

pub fn new_helper(for_stores: bool) -> Result<Box<Helper>> {
    catch_panic(|| {
        // On wires, a store may have any policy that needs none of our protocols.
        let draft = Draft::open(if for_stores { "wired-tree" } else { "urban" }, "".as_ref())?;
        let keys = if for_stores { &STORE_KEYS[..] } else { &RELAY_KEYS };
        Ok(Box::new(Helper { draft, keys, has_capacity: false, shared: Rc::default() }))
    })
}

impl Helper {
    pub(crate) fn set(&mut self, key: &str, value: &str) -> Result<()> {
        catch_panic(|| {
            let mut setting = Setting::from_argument(&format!("{key}={value}"))?;
            setting.place = format!("{key} = {value}");
            self.draft.set(setting.clone())?;
            if !self.keys.iter().any(|allowed| setting.key.starts_with(allowed)) {
                return Err(
                    setting.error(format!("this helper takes only: {}", self.keys.join(" ")))
                );
            }
            self.has_capacity |= setting.key == "cache.capacity";
            self.draft.finish().map(drop)
        })
    }

    pub(crate) fn new_store(&self, node: NodeId, seed: u64, nfd_limit: u32) -> Result<Box<Store>> {
        catch_panic(|| {
            let mut scenario: Scenario = self.draft.finish()?;
            if !self.has_capacity {
                scenario.cache.capacity = nfd_limit;
            }
            if scenario.cache.eviction == "fewest-true-hits" {
                return Err(Error::Input(
                    "only vndn's own workload has a true popularity to tell".into(),
                ));
            }
            Store::new(&scenario, node, seed, self.shared.clone()).map(Box::new)
        })
    }

    pub(crate) fn new_relay(&self, node: NodeId, seed: u64) -> Result<Box<Relay>> {
        catch_panic(|| {
            Ok(Box::new(Relay::new(&self.draft.finish()?, node, seed, self.shared.clone())))
        })
    }
}
