//! Builds the world of one scenario and seed: first who is where, then the demand, then the nodes.

use std::rc::Rc;
use std::sync::Arc;

use rustc_hash::FxHashMap;
use vndn_channel::{Buildings, End};
use vndn_core::engine::{Cache, Context, Purpose, Recorder, Stack, StackSetup, Traffic, share};
use vndn_core::strategy::{Deployment, NodeInfo};
use vndn_core::{ContentId, Needs, NodeId, Position, Time};
use vndn_demand::Demand;
use vndn_demand::content::Provider;
use vndn_inputs::{Error, Result};
use vndn_links::cellular::Cells;
use vndn_links::wires::Role;
use vndn_links::wires::backhaul::{Backhaul, Wires};
use vndn_mobility::live::Loaded;
use vndn_mobility::{buildings, terrain, traffic};

use super::layout::Layout;
use super::links::Coupling;
use super::mac::Mac;
use super::nearest_vehicles::NearestVehicles;
use super::place_map::place_map;
use super::population::Population;
use super::schedule::{Schedule, Scheduled};
use super::state::{Live, World};
use super::{applications, producers};
use crate::nodes::groups;
use crate::nodes::position_error::PositionError;
use crate::nodes::processing::Processing;
use crate::registry::Registry;
use crate::scenario::Scenario;
use crate::schemes::Schemes;
use crate::{metrics, scheme_log};

/// Contents beyond this many share their places.
const MAX_PLACES: u32 = 1 << 16;

/// What the steps of building share.
struct Builder {
    scenario: Scenario,
    seed: u64,
    population: Population,
    /// Each node's group.
    groups: Vec<Option<usize>>,
    buildings: Option<Arc<Buildings>>,
    live: Live,
    traffic: Traffic,
}

impl World {
    pub fn new(scenario: &Scenario, seed: u64, registry: &Registry) -> Result<Self> {
        let needs = Schemes::of(scenario, registry)?.needs();
        let mut builder = Builder::new(scenario, seed, needs)?;
        let demand = builder.demand(needs)?;
        let catalog = Rc::new(demand.catalog.clone());
        let mut schemes = Schemes::new(scenario, registry, Some(catalog.contents))
            .map_err(|problem| Error::Input(problem.text))?;
        let named = scenario.group.len();
        let mut recorder = Recorder::new(scenario.measurement(), catalog.clone(), named + 1);
        schemes.truth = Some(demand.clone());
        schemes.open_meters(&mut recorder);

        let nearest_vehicles =
            schemes.needs_nearest_vehicle(scenario).then(|| builder.nearest_vehicles());
        let places = place_map(scenario, catalog.clone(), builder.population.producer_places());
        let round_trip = builder.population.layout.topology().map(|wires| wires.longest_round_trip);
        let deployment = Rc::new(Deployment {
            nearest_vehicle: nearest_vehicles.as_ref().map(|it| it.finder(catalog.clone())),
            base_stations: builder.population.stations.clone(),
            ..builder.scenario.deployment(catalog.clone(), places, round_trip)
        });
        let mac = Rc::new(Mac::new(scenario, &schemes.applications));
        let nodes = builder.nodes(&schemes, &deployment, &mac)?;

        let (schedule, cells, backhaul) =
            (builder.schedule(&demand), builder.cells(), builder.backhaul());
        let Builder { scenario, population, groups, buildings, live, traffic, .. } = builder;
        let Population { layout, roles, mut stays, mut warnings, notes, rsus, .. } = population;
        warnings.extend_from_slice(demand.warnings());
        stays.retain(|stay| layout.has_radio(stay.node));
        let producers = (0..).zip(roles).filter(|(_, role)| *role == Role::Producer);
        Ok(Self {
            seed,
            needs,
            provided: schemes.provided(&scenario),
            schemes,
            layout,
            cx: Context { recorder, traffic, ..Context::default() },
            format: scenario.wire_format(),
            catalog,
            deployment,
            warnings,
            notes,
            rsus,
            producers: producers.map(|(node, _)| node).collect(),
            has_followers: scheme_log::start() || nearest_vehicles.is_some(),
            nearest_vehicles,
            groups: groups
                .iter()
                .filter(|_| named > 0)
                .map(|group| group.unwrap_or(named))
                .collect(),
            schedule,
            stays,
            is_step_due: !matches!(live, Live::Off),
            live,
            coupling: Coupling::new(&scenario, buildings.clone(), seed),
            buildings,
            connected: Default::default(),
            mac,
            backhaul,
            cells,
            processing: Processing::new(scenario.node, scenario.security, nodes.len()),
            position_error: PositionError::new(scenario.node.position_error, nodes.len(), seed),
            nodes,
            metrics: metrics::declared(registry),
            airtime: Default::default(),
            observers: Vec::new(),
            scenario,
        })
    }
}

impl Builder {
    fn new(scenario: &Scenario, seed: u64, needs: Needs) -> Result<Self> {
        let (mut live, mut view, mut buildings) = (Live::Off, Traffic::default(), None);
        let mut population = if scenario.is_wired() {
            Population::wired(scenario, needs.contains(Needs::CENTRAL_CACHE))?
        } else {
            let roads = &scenario.roads();
            let (mut trace, unequipped) = traffic(roads, seed)?;
            let mut warnings = Vec::from_iter(terrain::settle(roads, &mut trace));
            buildings = buildings::of(roads, &trace, &mut warnings)?;
            let mut population = Population::on_road(scenario, trace, buildings.as_ref())?;
            population.warnings.extend(warnings);
            if scenario.mobility.live {
                let loaded = Loaded::new(roads, seed, unequipped, needs.contains(Needs::VEHICLE))?;
                view.roads = loaded.roads.clone();
                view.vehicles.resize(population.roles.len(), None);
                live = Live::Loaded(Box::new(loaded));
            }
            population
        };
        let groups =
            groups::assign(&scenario.group, &population.kinds(), population.first_spare, seed)?;
        population.warnings.extend(groups::empty_shares(&scenario.group, &groups));
        let mut scenario = scenario.clone();
        scenario.radio.lifts_m = population.layout.lifts_m();
        Ok(Self {
            scenario,
            seed,
            population,
            groups,
            buildings: buildings.map(Arc::new),
            live,
            traffic: view,
        })
    }

    fn demand(&mut self, needs: Needs) -> Result<Arc<Demand>> {
        let Self { scenario, seed, population, .. } = &*self;
        let trace = population.layout.trace();
        let locate = |x, y| {
            let place = trace.map_or(Ok(Position::default()), |trace| trace.frame.locate([x, y]));
            place.map_err(|problem| Error::Input(format!("`flash_crowd`: {problem}")))
        };
        let mut demand = Demand::new(
            &scenario.demand(),
            *seed,
            population.consumers,
            &population.by_id,
            locate,
        )?;
        let has_places = scenario.content.provider == Provider::NearestVehicle
            || scenario.workload.locality.is_some();
        if let Some(trace) = trace.filter(|_| has_places) {
            let contents = 0..scenario.content.catalog.min(MAX_PLACES);
            let shares = contents.map(|index| share(*seed, Purpose::Place, index));
            demand.catalog.places = trace.visited_places(shares, scenario.end());
        }
        let demand = Arc::new(demand);
        if needs.contains(Needs::FUTURE) {
            demand
                .future
                .get_or_init(|| future(self.schedule(&demand), &mut self.population.layout));
        }
        Ok(demand)
    }

    fn schedule(&self, demand: &Arc<Demand>) -> Schedule {
        let Population { stays, may_consume, consumers, .. } = &self.population;
        Schedule::new(
            &self.scenario,
            self.seed,
            demand.clone(),
            stays,
            may_consume.clone(),
            *consumers as usize,
        )
    }

    fn relays(&self, node: NodeId) -> bool {
        let group = self.groups[node as usize].and_then(|at| self.scenario.group.values().nth(at));
        group.is_none_or(|group| group.relays)
    }

    fn nearest_vehicles(&mut self) -> NearestVehicles {
        let may_produce = |node| self.population.layout.is_vehicle(node) && self.relays(node);
        let may_produce: Vec<bool> = (0..self.groups.len() as NodeId).map(may_produce).collect();
        if !may_produce.contains(&true) {
            self.population
                .warnings
                .push("no vehicle relays, so none produces; let a group relay".into());
        }
        NearestVehicles::new(may_produce, self.scenario.end())
    }

    fn nodes(
        &mut self,
        schemes: &Schemes,
        deployment: &Rc<Deployment>,
        mac: &Rc<Mac>,
    ) -> Result<Vec<Stack>> {
        let (scenario, seed, population) = (&self.scenario, self.seed, &self.population);
        let info = |(id, &role): (NodeId, &Role)| {
            NodeInfo::new(id, population.part_of(id), role == Role::Producer, deployment.clone())
        };
        let infos: Vec<NodeInfo> = (0..).zip(&population.roles).map(info).collect();
        let (queue, needs) = (scenario.radio.queue(), schemes.needs());
        let node = |(id, &role): (NodeId, &Role)| {
            // Producers keep the true time.
            let off_by = 2.0 * share(seed, Purpose::ClockError, id) - 1.0;
            let clock = scenario.clock(if role == Role::Producer { 0.0 } else { off_by });
            let (store, strategy) = match (&schemes.stations, self.groups[id as usize]) {
                (Some((store, strategy)), _) if !population.layout.has_radio(id) => {
                    (store, strategy)
                }
                (_, Some(group)) => (&schemes.groups[group], &schemes.strategy),
                (_, None) => (&schemes.store, &schemes.strategy),
            };
            let site = || (id, population.part_of(id));
            let phase = || share(seed, Purpose::CongestionControl, id);
            Stack::new(StackSetup {
                info: infos[id as usize].clone(),
                strategy: (&strategy.build, &strategy.meter),
                needs,
                clock,
                cache: (role == Role::Cache).then(|| schemes.cache(store, seed, site(), clock)),
                producers_policy: (role == Role::Producer)
                    .then(|| producers::policy(schemes, seed, site())),
                consistency: schemes
                    .consistency
                    .as_ref()
                    .map(|method| (&method.build, &method.meter)),
                queue: queue.is_needed().then(|| queue.build(mac.clone(), phase())),
                relays: self.relays(id),
                routes: population.layout.topology().map(|wires| wires.routes[id as usize].clone()),
            })
        };
        let mut nodes: Vec<Stack> = (0..).zip(&population.roles).map(node).collect();
        leave_out_idle_stores(&mut nodes);
        let placing = (population.first_spare, scenario.has_cells());
        let warnings = applications::install(&schemes.applications, &infos, placing, &mut nodes)?;
        self.population.warnings.extend(warnings);
        Ok(nodes)
    }

    /// As in the MAC, a packet that would wait longer than the first is dropped. The second is the warm-up.
    fn link_times(&self) -> [Time; 2] {
        [self.scenario.radio.queue_delay, self.scenario.warmup].map(Time::from_secs)
    }

    fn cells(&self) -> Option<Cells> {
        let (trace, [longest_wait, warmup]) = (self.population.layout.trace()?, self.link_times());
        let end = |&(node, position): &(NodeId, Position)| End {
            node,
            position,
            z_m: trace.ground_m(position),
            ..End::default()
        };
        let places: Vec<End> = self.population.stations.iter().map(end).collect();
        Cells::new(&self.scenario.cellular, &places, longest_wait, warmup, self.seed)
    }

    fn backhaul(&self) -> Option<Backhaul> {
        let Scenario { cellular, regions, .. } = &self.scenario;
        let of_cells = Wires {
            backhaul_mbps: cellular.backhaul_mbps,
            backhaul_delay: cellular.backhaul_delay,
            ..*regions
        };
        let wires = if self.scenario.has_cells() { of_cells } else { *regions };
        let [longest_wait, warmup] = self.link_times();
        let backhaul = Backhaul::new(wires, self.population.origin?, longest_wait, warmup);
        Some(backhaul.with_rsus(self.scenario.has_regions()))
    }
}

/// A lookup at a node that never caches is no miss of any policy. If no node caches, all lookups
/// count, so that the hit ratio is 0.
fn leave_out_idle_stores(nodes: &mut [Stack]) {
    if nodes.iter().filter_map(Stack::cache).any(Cache::may_cache) {
        for cache in nodes.iter_mut().filter_map(|node| node.cache_mut().as_mut()) {
            cache.set_counted(cache.may_cache());
        }
    }
}

/// When each content will be asked for.
fn future(mut schedule: Schedule, layout: &mut Layout) -> FxHashMap<ContentId, Vec<Time>> {
    let mut future = FxHashMap::<_, Vec<_>>::default();
    while let Some((at, scheduled)) = schedule.next(|node, at| layout.locate(node, at).0.position) {
        if let Scheduled::Request(_, content) = scheduled {
            future.entry(content).or_default().push(at);
        }
    }
    future
}
