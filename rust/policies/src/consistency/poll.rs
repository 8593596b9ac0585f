//! A cache asks the source for one chunk of each content that it holds, past every other store. If
//! the answer is a newer version, whoever hears it renews that chunk and drops the older ones.

use rustc_hash::FxHashSet;
use vndn_core::consistency::{CacheNode, Consistency, ConsistencyScheme, NodeInfo, Timer};
use vndn_core::keys::{Key, MAX_SECONDS};
use vndn_core::{ContentId, Data, Envelope, Name, Scheme, Time};

vndn_core::keys! {
    #[derive(Copy)]
    pub struct Config {
        /// A cache asks the source about each content that it holds this often.
        poll_period: f64 = 30.0 => within(0.01, MAX_SECONDS);
    }
}

impl Scheme for Config {
    const NAME: &str = "poll";
    const SUMMARY: &str = "each cache asks the producer for the current version";
    const SOURCE: &str = "the survey";
    const IS_AFTER_DESCRIPTION: bool = true;
    const RULE: &str = "Every `poll_period` seconds, a cache asks the producer for one chunk of each \
        content that it holds. Whoever hears a newer version renews that chunk, and drops the \
        older ones.";
    const SECTION: Option<&str> = Some("consistency");
    const KEYS: Option<fn() -> Vec<Key>> = Some(Self::keys);
}

impl ConsistencyScheme for Config {
    fn build(&self, info: NodeInfo) -> impl Consistency + 'static {
        Poll { period: Time::from_secs(self.poll_period), info, watched: FxHashSet::default() }
    }
}

struct Poll {
    period: Time,
    info: NodeInfo,
    /// The contents that have a timer.
    watched: FxHashSet<ContentId>,
}

impl Consistency for Poll {
    fn after_insert(&mut self, name: Name, node: &mut CacheNode) {
        if !self.watched.contains(&name.content) && node.changes(name.content) {
            self.watched.insert(name.content);
            node.wake_at(node.now() + self.period, Timer::Data(name));
        }
    }

    fn on_data(&mut self, data: &Data, _: Envelope, node: &mut CacheNode) {
        if let Some(made) = data.made().filter(|_| data.answers_revalidation()) {
            node.renew(data);
            node.invalidate(data.name.content, made);
        }
    }

    fn on_timer(&mut self, timer: Timer, node: &mut CacheNode) {
        let Timer::Data(Name { content, .. }) = timer else { return };
        self.watched.remove(&content);
        let mut names = (0..self.info.chunks(content)).map(|chunk| Name { content, chunk });
        if let Some(name) = names.find(|&name| node.holds(name)) {
            if !node.is_away() {
                node.revalidate(name);
            }
            self.after_insert(name, node);
        }
    }

    fn table_entries(&self) -> usize {
        self.watched.len()
    }
}
