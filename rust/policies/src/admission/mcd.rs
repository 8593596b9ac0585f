//! Move Copy Down. Laoutaris, Syntila, Stavrakakis: Meta algorithms for hierarchical Web caches,
//! after its mention in the DANTE paper.

use crate::prelude::*;

#[derive(Default, Serialize, Deserialize)]
pub struct Config {}

impl Scheme for Config {
    const NAME: &str = "mcd";
    const SUMMARY: &str = "as lcd, and the cache that answers drops its copy";
    const SOURCE: &str = "Laoutaris, Syntila, Stavrakakis (DANTE, section 3)";
    const RULE: &str = "The first cache below the provider caches. A cache that answers drops its copy, unless \
        the Interest has passed no other cache. On the radio, every holder that hears the \
        Interest answers, and so drops it.";
    const IS_AFTER_DESCRIPTION: bool = true;
    const NEEDS: Needs = Needs::CACHES_REACHED;
}

impl AdmissionScheme for Config {
    fn build(&self, _: Site) -> impl Admission + 'static {
        Mcd { moved: Vec::new() }
    }
}

/// On an Interest: there is a cache to move the copy to.
#[derive(Serialize, Deserialize)]
struct CacheBelow;

impl Field for CacheBelow {
    const TYPE: u8 = 200;
}

struct Mcd {
    moved: Vec<Name>,
}

impl Admission for Mcd {
    fn on_data(&mut self, data: &Arrival) -> f64 {
        (data.caches_reached() == 1).into()
    }

    fn before_send_interest(&mut self, interest: &mut Departure) {
        interest.set(&CacheBelow);
    }

    fn before_send_data(&mut self, data: &mut Departure) {
        if data.asked().is_some_and(|fields| fields.get::<CacheBelow>().is_some()) {
            self.moved.push(data.name);
        }
    }

    fn due(&self) -> Option<Time> {
        (!self.moved.is_empty()).then_some(Time::ZERO)
    }

    fn on_timer(&mut self, wakeup: &mut Wakeup) {
        wakeup.evictions.append(&mut self.moved);
    }
}
