//! Fetches contents chunk by chunk, in order, and asks again after a timeout.

use rustc_hash::FxHashMap;
use slab::Slab;
use smallvec::SmallVec;

use super::{Action, Context, Data, Timer};
use crate::{ContentId, Name, Time};

#[derive(Clone, Copy, Debug)]
pub struct ConsumerSettings {
    /// Chunks in a content.
    pub chunks: u32,
    /// Chunks of one content that may be outstanding.
    pub window: u32,
    pub timeout: Time,
    /// Each timeout for one chunk is this many times the last, up to `timeout_max`.
    pub backoff: f64,
    pub timeout_max: Time,
}

struct Fetch {
    started: Time,
    asked: u32,
    received: u32,
}

struct Outstanding {
    deadline: Time,
    timeout: Time,
    /// Two requests for one content may come to wait for the same chunk.
    fetches: SmallVec<[usize; 2]>,
}

pub struct Consumer {
    settings: ConsumerSettings,
    fetches: Slab<Fetch>,
    outstanding: FxHashMap<Name, Outstanding>,
}

impl Consumer {
    pub fn new(settings: ConsumerSettings) -> Self {
        Self { settings, fetches: Slab::new(), outstanding: FxHashMap::default() }
    }

    pub fn request(&mut self, content: ContentId, cx: &mut Context) {
        cx.recorder.request(cx.now);
        let fetch = self.fetches.insert(Fetch { started: cx.now, asked: 0, received: 0 });
        for _ in 0..self.settings.window.min(self.settings.chunks) {
            self.ask_next(fetch, content, cx);
        }
    }

    /// `hops_to_producer` is known on wired topologies.
    pub fn on_data(&mut self, data: &Data, hops_to_producer: Option<u16>, cx: &mut Context) {
        let Some(outstanding) = self.outstanding.remove(&data.name) else { return };
        for key in outstanding.fetches {
            cx.recorder.delivery(cx.now, data, hops_to_producer);
            let fetch = &mut self.fetches[key];
            fetch.received += 1;
            if fetch.received == self.settings.chunks {
                cx.recorder.completion(self.fetches.remove(key).started, cx.now);
            } else if fetch.asked < self.settings.chunks {
                self.ask_next(key, data.name.content, cx);
            }
        }
    }

    pub fn retry_due(&mut self, name: Name, cx: &mut Context) {
        let Some(chunk) = self.outstanding.get_mut(&name).filter(|it| it.deadline == cx.now) else {
            return;
        };
        chunk.timeout = (chunk.timeout * self.settings.backoff).min(self.settings.timeout_max);
        chunk.deadline = cx.now + chunk.timeout;
        cx.recorder.retransmission(cx.now);
        express(name, chunk.deadline, cx);
    }

    /// Gives up every request.
    pub fn clear(&mut self) {
        self.fetches.clear();
        self.outstanding.clear();
    }

    fn ask_next(&mut self, key: usize, content: ContentId, cx: &mut Context) {
        let fetch = &mut self.fetches[key];
        let name = Name { content, chunk: fetch.asked };
        fetch.asked += 1;
        cx.recorder.chunk_asked(cx.now);
        let timeout = self.settings.timeout;
        let chunk = self.outstanding.entry(name).or_insert_with(|| {
            let deadline = cx.now + timeout;
            express(name, deadline, cx);
            Outstanding { deadline, timeout, fetches: SmallVec::new() }
        });
        chunk.fetches.push(key);
    }
}

fn express(name: Name, deadline: Time, cx: &mut Context) {
    cx.push(Action::Express(name));
    cx.push(Action::WakeAt(deadline, Timer::Retry(name)));
}
