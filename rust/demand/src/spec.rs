//! The part of a scenario that settles what is asked for.

use vndn_core::Time;
use vndn_core::engine::{self, Catalog};
use vndn_core::keys::{Problem, Range, require, within};

use crate::content::{Class, Content, Freshness, Provider};
use crate::workload::{DEFAULT_CONSUMERS, FlashCrowd, Workload};

/// The delay of each request is kept in memory.
const MAX_REQUESTS: f64 = 2e8;
const MAX_BIRTHS: f64 = 2e7;
const MAX_CROWDS: usize = 100;
const MAX_CLASSES: usize = 64;

#[derive(Clone, Copy)]
pub struct Spec<'a> {
    pub duration: f64,
    pub warmup: f64,
    pub content: &'a Content,
    pub class: &'a [Class],
    pub workload: &'a Workload,
    pub flash_crowd: &'a [FlashCrowd],
}

impl Spec<'_> {
    pub fn classes(&self) -> Vec<engine::Class> {
        let class = |share, chunks, Freshness(range)| {
            let freshness =
                range.map(|Range(low, high)| (Time::whole_millis(low), Time::whole_millis(high)));
            engine::Class { share, chunks, freshness }
        };
        let Content { chunks, freshness, .. } = *self.content;
        if self.class.is_empty() {
            return vec![class(1.0, chunks, freshness)];
        }
        let total: f64 = self.class.iter().map(|own| own.share).sum();
        let of = |own: &Class| {
            class(
                own.share / total,
                own.chunks.unwrap_or(chunks),
                own.freshness.unwrap_or(freshness),
            )
        };
        self.class.iter().map(of).collect()
    }

    /// Each class's claim on a split store: as set, or else its share of the catalog's chunks.
    pub fn class_weights(&self) -> Vec<f64> {
        let set: Option<Vec<f64>> = self.class.iter().map(|class| class.store_share).collect();
        let by_volume =
            || self.classes().iter().map(|class| class.share * f64::from(class.chunks)).collect();
        set.filter(|weights| !weights.is_empty()).unwrap_or_else(by_volume)
    }

    /// The catalog, whose contents have no places yet.
    pub fn catalog(&self, seed: u64) -> Catalog {
        let law = (self.workload.zipf, self.workload.zipf_plateau);
        Catalog::new(seed, self.content.catalog, law, self.classes(), self.content.versions)
    }

    /// Refuses keys that contradict each other, or are past a limit together. `vehicles` is `None`
    /// on wires. A run with `other_work`, such as an application's, needs no request.
    pub fn check(&self, vehicles: Option<u32>, has_other_work: bool) -> Result<(), Problem> {
        let Self { duration, workload, .. } = *self;
        let start = workload.start;
        let text = format!(
            "`workload.start` ({start} s) must be before the end of `duration` ({duration} s)"
        );
        require(start < duration, "workload.start", text)?;
        if workload.rate == 0.0 {
            let text = "`workload.rate` may be 0 only where an application makes the traffic; switch one on, or raise it";
            require(workload.births.is_none() && has_other_work, "workload.rate", text)?;
        } else {
            within("workload.rate", workload.rate, 1e-6, 1e6)?;
        }
        let text = format!(
            "`workload.rate` times `duration` is past the limit of {MAX_REQUESTS} requests"
        );
        require(workload.rate * duration <= MAX_REQUESTS, "workload.rate", text)?;
        let consumers =
            workload.consumers.unwrap_or(DEFAULT_CONSUMERS).or_all(vehicles.unwrap_or(1));
        let requests = workload.consumer_rate.unwrap_or(0.0) * f64::from(consumers) * duration;
        let text = format!(
            "`workload.consumer_rate` makes more than the limit of {MAX_REQUESTS} requests"
        );
        require(requests <= MAX_REQUESTS, "workload.consumer_rate", text)?;
        let births = workload.births.unwrap_or(0.0) * workload.span_of_births_s(duration);
        let text = format!(
            "`workload.births` makes more than the limit of {MAX_BIRTHS} contents; lower it or `workload.fade`"
        );
        require(births <= MAX_BIRTHS, "workload.births", text)?;
        workload.columns().map_err(|problem| Problem::new("workload.columns", problem))?;
        self.check_contents(vehicles.is_some()).and(self.check_crowds(vehicles.is_some()))
    }

    fn check_contents(&self, has_places: bool) -> Result<(), Problem> {
        let Self { content, class, workload, .. } = *self;
        require(
            class.len() <= MAX_CLASSES,
            "class",
            format!("the limit is {MAX_CLASSES} classes"),
        )?;
        let is_alike =
            |other: &Class| other.store_share.is_some() == class[0].store_share.is_some();
        require(class.iter().all(is_alike), "class", "give every `class` a store_share, or none")?;
        let vehicles_produce = content.provider == Provider::NearestVehicle;
        let text = "with `content.place_in_name`, a content must be made at its place; set it to false, or set `content.provider` = \"nearest-vehicle\"";
        require(vehicles_produce || !content.place_in_name, "content.place_in_name", text)?;
        let text = "a wired topology has no places; remove `workload.locality`, and leave `content.provider` at \"rsu\"";
        require(
            has_places || !vehicles_produce && workload.locality.is_none(),
            "wired.topology",
            text,
        )
    }

    fn check_crowds(&self, has_places: bool) -> Result<(), Problem> {
        let text = format!("the limit is {MAX_CROWDS} flash crowds");
        require(self.flash_crowd.len() <= MAX_CROWDS, "flash_crowd", text)?;
        for (index, crowd) in self.flash_crowd.iter().enumerate() {
            let key = |name: &str| format!("flash_crowd[{index}].{name}");
            within(&key("start"), crowd.start, 0.0, self.duration)?;
            within(&key("rate"), crowd.rate, 1e-6, (MAX_REQUESTS / crowd.duration).floor())?;
            let is_anywhere = crowd.x.or(crowd.y).or(crowd.radius).is_none();
            let text = "give a flash crowd on a road `x`, `y` and `radius`, or none of them; on wires, none";
            require(is_anywhere || has_places && crowd.place().is_some(), "flash_crowd", text)?;
        }
        Ok(())
    }
}
