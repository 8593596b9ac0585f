//! Hamlet, after its description in the survey and the DANTE paper: only consumers cache, and the
//! less often, the nearer they have sensed a provider of the content.

use crate::parts::{ContentTable, Seconds, TableSize};
use crate::prelude::*;

vndn_core::keys! {
    #[derive(Copy)]
    pub struct Config {
        /// The observation window.
        window: Seconds = Seconds::new(10.0);
        /// The weight of the current window in the presence index.
        weight: Fraction = Fraction::new(0.5);
        table_size: TableSize = TableSize::default();
    }
}

impl Scheme for Config {
    const NAME: &str = "hamlet";
    const SUMMARY: &str = "consumers cache what they have not sensed nearby";
    const SOURCE: &str = "Hamlet (the survey, reference 35)";
    const RULE: &str = "Only consumers cache, with 1 − presence. Presence is a moving average, with `weight` for \
        each `window`, of 1 / hops of the nearest provider heard.";
    const IS_AFTER_DESCRIPTION: bool = true;
    const NEEDS: Needs = Needs::HOPS;
    const KEYS: Option<fn() -> Vec<Key>> = Some(Self::keys);
}

impl AdmissionScheme for Config {
    fn build(&self, _: Site) -> impl Admission + 'static {
        Hamlet { config: *self, presence: ContentTable::new(self.table_size) }
    }
}

#[derive(Clone, Copy, Default)]
struct Presence {
    window: i64,
    /// 1 / hops of the nearest provider sensed in that window.
    nearest: f64,
    /// The index at the end of the window before.
    earlier: f64,
}

struct Hamlet {
    config: Config,
    presence: ContentTable<Presence>,
}

impl Hamlet {
    /// The presence index, this packet included.
    fn observe(&mut self, data: &Arrival) -> f64 {
        let window = data.now.nanos() / self.config.window.get().nanos();
        let weight = self.config.weight.get();
        let index = |it: Presence| weight * it.nearest + (1.0 - weight) * it.earlier;
        index(self.presence.update(data.name.content, |old| {
            let mut it = old.unwrap_or(Presence { window, ..Presence::default() });
            if it.window < window {
                let silent_windows = (window - it.window - 1).min(1000) as i32;
                it = Presence {
                    window,
                    nearest: 0.0,
                    earlier: index(it) * (1.0 - weight).powi(silent_windows),
                };
            }
            Presence { nearest: it.nearest.max(1.0 / f64::from(data.hops())), ..it }
        }))
    }
}

impl Admission for Hamlet {
    fn on_data(&mut self, data: &Arrival) -> f64 {
        let presence = self.observe(data);
        if data.is_own_request() { (1.0 - presence).max(0.0) } else { 0.0 }
    }

    fn on_overheard(&mut self, data: &Arrival) -> f64 {
        self.observe(data);
        0.0
    }
}
