//! The user's own ndnSIM scenario, in which other applications and names are not ours. A node may have our
//! face, our store and our applications, or some of them.

use std::cell::RefCell;
use std::collections::HashSet;
use std::rc::Rc;

use rustc_hash::{FxHashMap, FxHashSet};
use vndn_core::engine::{
    Clock, Context, Expiry, Installation, MOST_APPLICATIONS, Outgoing, Stack, StackSetup,
};
use vndn_core::strategy::{Deployment, Network, NodeInfo, PlaceMap, Role};
use vndn_core::{AccessCategory, Data, Name, Needs, NodeId, Pose, Position, Time, Velocity};
use vndn_world::schemes::ChosenApplication;
use vndn_world::{Error, Result, Scenario, Schemes, prefix_of, scheme_log, unknown};

use crate::helper::Helper;
use crate::names::Names;
use crate::stand_ins;
use crate::types::Whereabouts;

/// The face carries these whatever the policy, since it is set up first.
const CARRIED: Needs = Needs::HOPS.union(Needs::PROVIDER);

/// The warnings that have been given.
#[derive(Default)]
struct Warnings {
    warned: HashSet<&'static str>,
}

impl Warnings {
    fn warn_once(&mut self, warning: &'static str) {
        if self.warned.insert(warning) {
            eprintln!("vndn: warning: {warning}");
        }
    }
}

struct UserNode {
    stack: Stack,
    has_face: bool,
    /// What the policies of its store read.
    needs: Needs,
    own_requests: FxHashSet<Name>,
    /// The prefixes of its applications, and whether one of them takes requests.
    applications: Vec<u8>,
    takes_requests: bool,
    /// The earliest deadline that a timer is set for.
    watched: Option<Time>,
}

#[derive(Default)]
pub struct UserScenario {
    pub cx: Context,
    pub names: Rc<RefCell<Names>>,
    /// The size of a chunk of the catalog.
    pub chunk_bytes: usize,
    installations: Vec<Installation>,
    /// The priority of each application that has one, by its prefix.
    categories: FxHashMap<u8, AccessCategory>,
    has_ended: bool,
    nodes: FxHashMap<NodeId, UserNode>,
    warnings: Rc<RefCell<Warnings>>,
}

impl UserScenario {
    /// The helper's schemes, whose metrics the recorder lists from now on.
    fn finish(&mut self, helper: &Helper, nfd_limit: u32) -> Result<(Scenario, Schemes)> {
        let (scenario, mut schemes) = helper.finish(nfd_limit)?;
        schemes.open_meters(&mut self.cx.recorder);
        Ok((scenario, schemes))
    }

    /// Returns what its strategy needs.
    pub fn add_face(
        &mut self,
        helper: &Helper,
        node: NodeId,
        seed: u64,
        rate_bps: u64,
    ) -> Result<Needs> {
        let (scenario, schemes) = self.finish(helper, 0)?;
        let mut its = UserNode {
            has_face: true,
            ..UserNode::new(self.stack(helper, &scenario, &schemes, node, seed, Some(rate_bps)))
        };
        its.stack.add_needs(CARRIED | schemes.strategy.needs);
        if let Some(mut with_store) = self.nodes.remove(&node) {
            if !with_store.applications.is_empty() {
                return Err(Error::Input(format!(
                    "node {node} has an application already; give it its faces first"
                )));
            }
            (*its.stack.cache_mut(), its.needs) =
                (with_store.stack.cache_mut().take(), with_store.needs);
        }
        self.nodes.insert(node, its);
        Ok(schemes.strategy.needs)
    }

    /// Says whether its policy reads hops.
    pub fn add_store(
        &mut self,
        helper: &Helper,
        node: NodeId,
        seed: u64,
        nfd_limit: u32,
    ) -> Result<bool> {
        let (scenario, schemes) = self.finish(helper, nfd_limit)?;
        let needs = schemes.store.needs();
        let earlier = self.nodes.remove(&node);
        let its = earlier.unwrap_or_else(|| {
            UserNode::new(self.stack(helper, &scenario, &schemes, node, seed, None))
        });
        let its = self.nodes.entry(node).or_insert(its);
        // The helper has settled on a road only if its policy cannot run on wires.
        if !scenario.is_wired() && !its.has_face {
            let problem = format!(
                "`{}` needs a radio; give node {node} vndn::AdHocHelper's face",
                schemes.store.policy.name
            );
            return Err(Error::Input(problem));
        }
        stand_ins::warnings(needs)
            .for_each(|warning| self.warnings.borrow_mut().warn_once(warning));
        its.stack.add_needs(needs & Needs::OF_A_RADIO);
        *its.stack.cache_mut() = Some(schemes.cache(
            &schemes.store,
            seed,
            (node, role_in(&scenario)),
            scenario.clock(0.0),
        ));
        its.needs = needs;
        Ok(stand_ins::reads_hops(needs))
    }

    /// Returns the first component of its names.
    pub fn add_application(
        &mut self,
        helper: &Helper,
        node: NodeId,
        seed: u64,
        role: &str,
    ) -> Result<String> {
        let (scenario, schemes) = self.finish(helper, 0)?;
        let is_chosen =
            |it: &&ChosenApplication| Some(it.scheme.name) == helper.application.as_deref();
        let chosen =
            schemes.applications.iter().find(is_chosen).expect("the helper has chosen one");
        let (name, needs) = (chosen.scheme.name, chosen.scheme.needs);
        let (role, is_producer) = match role {
            "vehicle" => (Role::Vehicle, false),
            "rsu" | "producer" => (Role::Rsu { base: None }, role == "producer"),
            other => {
                return Err(Error::Input(unknown("role", other, ["vehicle", "rsu", "producer"])));
            }
        };
        let has_face = self.nodes.get(&node).is_some_and(|it| it.has_face);
        if !has_face
            && (needs.intersects(Needs::OF_A_RADIO)
                || !chosen.scheme.runs_on.contains(&Network::Wires))
        {
            return Err(Error::Input(format!(
                "`{name}` needs a radio; give node {node} vndn::AdHocHelper's face"
            )));
        }
        let common = self.installation(chosen, name == schemes.applications[0].scheme.name)?;
        if common.prefix == 0 || self.chunk_bytes == 0 {
            self.chunk_bytes = scenario.content.chunk_bytes as usize;
        }
        let info =
            NodeInfo::new(node, role, is_producer, self.deployment(helper, &scenario, seed, None));
        let its = self.nodes.remove(&node).unwrap_or_else(|| {
            UserNode::new(self.stack(helper, &scenario, &schemes, node, seed, None))
        });
        let its = self.nodes.entry(node).or_insert(its);
        if its.applications.contains(&common.prefix) {
            return Err(Error::Input(format!("node {node} runs `{name}` already")));
        }
        its.applications.push(common.prefix);
        its.takes_requests |= common.takes_requests;
        its.stack.add_needs(needs & Needs::OF_A_RADIO);
        let prefix = self
            .names
            .borrow()
            .prefixes()
            .nth(common.prefix.into())
            .map(|it| String::from_utf8_lossy(it).into());
        its.stack.install(common, info, &chosen.scheme.build);
        Ok(prefix.expect("it has just been added"))
    }

    /// The first node to run an application gives it its prefix.
    fn installation(
        &mut self,
        chosen: &ChosenApplication,
        is_of_catalog: bool,
    ) -> Result<Installation> {
        if let Some(known) = self.installations.iter().find(|it| it.name == chosen.scheme.name) {
            return Ok(known.clone());
        }
        let names = &mut *self.names.borrow_mut();
        if !is_of_catalog && names.prefixes().count() > MOST_APPLICATIONS {
            return Err(Error::Input(format!("the limit is {MOST_APPLICATIONS} applications")));
        }
        names.has_catalog |= is_of_catalog;
        let prefix = if is_of_catalog { 0 } else { names.add_application(chosen.scheme.name) };
        let installation = chosen.install_as(prefix);
        self.categories.extend(chosen.access_category.map(|it| (prefix, it)));
        self.installations.push(installation.clone());
        Ok(installation)
    }

    /// It counts if the user's MAC has QoS.
    pub fn category_of(&self, frame: &Outgoing) -> Option<AccessCategory> {
        frame.category.or(self.categories.get(&prefix_of(&frame.packet)).copied())
    }

    pub fn end_applications(&mut self, now: Time) {
        if !std::mem::replace(&mut self.has_ended, true) {
            let mut nodes: Vec<NodeId> = self.nodes.keys().copied().collect();
            nodes.sort_unstable();
            for node in nodes {
                let (stack, cx) = self.visit(node, now);
                stack.finish(cx);
            }
        }
    }

    pub fn check_request(&self, node: NodeId, content: u32) -> Result<()> {
        if !self.nodes.get(&node).is_some_and(|it| it.takes_requests) {
            return Err(Error::Input(format!(
                "node {node} has no application that takes requests; install `fetch` there"
            )));
        }
        let problem = || {
            Error::Input(format!(
                "the catalog has no content {content}; they count from 1, up to a billion"
            ))
        };
        (1..=1_000_000_000).contains(&content).then_some(()).ok_or_else(problem)
    }

    pub fn move_to(&mut self, Whereabouts { position, velocity }: Whereabouts) {
        let is_moving = velocity.x != 0.0 || velocity.y != 0.0;
        let heading_deg =
            is_moving.then(|| libm::atan2(velocity.x, velocity.y).to_degrees() as f32);
        self.cx.pose = Pose { position: position.into(), heading_deg };
        self.cx.velocity = Velocity { x: velocity.x as f32, y: velocity.y as f32 };
    }

    pub fn visit(&mut self, node: NodeId, now: Time) -> (&mut Stack, &mut Context) {
        self.cx.now = now;
        self.cx.recorder.turn_to(node, None, now);
        if scheme_log::start() {
            scheme_log::turn_to(node, now);
        }
        (&mut find(&mut self.nodes, node).stack, &mut self.cx)
    }

    pub fn can_send(&self, node: NodeId) -> bool {
        let has_face = self.nodes[&node].has_face;
        if !has_face {
            self.warnings
                .borrow_mut()
                .warn_once("messages go only by vndn's ad hoc face, and are dropped");
        }
        has_face
    }

    pub fn note_asker(&mut self, node: NodeId, name: Name, is_local: bool) {
        let its = find(&mut self.nodes, node);
        if is_local && its.stack.cache().is_some() {
            its.own_requests.insert(name);
        }
    }

    pub fn note_answered(&mut self, node: NodeId, name: Name) {
        find(&mut self.nodes, node).own_requests.remove(&name);
    }

    /// The Data with a stand-in for each field that it lacks, and whether the node asked for it.
    pub fn complete(&mut self, node: NodeId, data: Data, freshness: Option<Time>) -> (Data, bool) {
        let its = find(&mut self.nodes, node);
        let warn = |warning| self.warnings.borrow_mut().warn_once(warning);
        let data = stand_ins::with_lifetime(data, freshness, self.cx.now, warn);
        (
            stand_ins::with_fields(data, its.needs, its.capacity(), warn),
            its.own_requests.remove(&data.name),
        )
    }

    pub fn complete_management(&mut self, node: NodeId, data: Data) -> Data {
        let its = find(&mut self.nodes, node);
        stand_ins::with_fields(data, its.needs, its.capacity(), |_| ())
    }

    /// The store's first deadline, if it is earlier than any that a timer is set for.
    pub fn new_deadline(&mut self, node: NodeId) -> Option<Time> {
        let its = find(&mut self.nodes, node);
        let first = its.stack.cache()?.first_deadline()?;
        its.watched.is_none_or(|watched| first < watched).then(|| *its.watched.insert(first))
    }

    pub fn expire(&mut self, node: NodeId, deadline: Time) {
        let its = find(&mut self.nodes, node);
        its.watched.take_if(|watched| *watched == deadline);
        self.cx.now = deadline;
        its.stack.cache_mut().iter_mut().for_each(|cache| cache.expire(&mut self.cx));
    }

    fn deployment(
        &self,
        helper: &Helper,
        scenario: &Scenario,
        seed: u64,
        rate_bps: Option<u64>,
    ) -> Rc<Deployment> {
        let places =
            place_map(helper.producer_places.clone(), self.names.clone(), self.warnings.clone());
        let usual = scenario.deployment(Rc::new(scenario.demand().catalog(seed)), places, None);
        let rate_bps = rate_bps.map_or(usual.rate_bps, |it| it as f64);
        Rc::new(Deployment { rate_bps, names_producers: false, ..usual })
    }

    fn stack(
        &self,
        helper: &Helper,
        scenario: &Scenario,
        schemes: &Schemes,
        id: NodeId,
        seed: u64,
        rate_bps: Option<u64>,
    ) -> Stack {
        Stack::new(StackSetup {
            info: NodeInfo::new(
                id,
                role_in(scenario),
                false,
                self.deployment(helper, scenario, seed, rate_bps),
            ),
            strategy: (&schemes.strategy.build, &schemes.strategy.meter),
            needs: Needs::empty(),
            // The store has its own.
            clock: Clock::exact(Expiry::Ignore),
            cache: None,
            producers_policy: None,
            routes: None,
            consistency: None,
            queue: None,
            relays: true,
        })
    }
}

impl UserNode {
    fn new(stack: Stack) -> Self {
        Self {
            stack,
            has_face: false,
            needs: Needs::empty(),
            own_requests: FxHashSet::default(),
            applications: Vec::new(),
            takes_requests: false,
            watched: None,
        }
    }

    fn capacity(&self) -> u32 {
        self.stack.cache().map_or(0, |cache| cache.capacity_u32())
    }
}

fn role_in(scenario: &Scenario) -> Role {
    if scenario.is_wired() { Role::Wired } else { Role::Vehicle }
}

fn find(nodes: &mut FxHashMap<NodeId, UserNode>, node: NodeId) -> &mut UserNode {
    nodes.get_mut(&node).expect("a helper has added the node")
}

/// The nearest place of the longest prefix.
fn place_map(
    places: Vec<(Vec<u8>, Position)>,
    names: Rc<RefCell<Names>>,
    warnings: Rc<RefCell<Warnings>>,
) -> PlaceMap {
    Box::new(move |content, here| {
        let name = names.borrow().spell(content)?.components;
        let matching = places.iter().filter(|(prefix, _)| name.starts_with(prefix));
        let best = matching.max_by(|a, b| {
            a.0.len().cmp(&b.0.len()).then(b.1.distance(here).total_cmp(&a.1.distance(here)))
        });
        if best.is_none() {
            warnings.borrow_mut().warn_once("the strategy knows no place for a name, and floods; call AdHocHelper::SetProducerPlace");
        }
        best.map(|(_, place)| *place)
    })
}
