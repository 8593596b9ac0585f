//! Fetches contents chunk by chunk, in order, and asks again after a timeout.

use std::collections::VecDeque;

use rustc_hash::FxHashMap;
use slab::Slab;
use smallvec::SmallVec;
use vndn_core::application::{Ending, Host, Timer};
use vndn_core::{ContentId, Data, Name, Time};

use super::window::{AutoWindow, Window};

/// When a chunk is asked for again.
#[derive(Clone, Copy, Debug)]
pub struct Retries {
    /// The first timeout; `None` where no packet can be lost. An automatic timeout is never
    /// shorter.
    pub timeout: Option<Time>,
    /// Each timeout for one chunk is this many times the last, up to `timeout_max`.
    pub backoff: f64,
    pub timeout_max: Time,
    /// How often a chunk is asked for again before its request fails; `None` for no limit.
    pub limit: Option<u32>,
}

struct Request {
    content: ContentId,
    started: Time,
    chunks: u32,
    asked: u32,
    waiting: u32,
    has_failed: bool,
}

impl Request {
    fn end(&self, ending: Option<Ending>, host: &mut Host) {
        let ending = if self.has_failed { Some(Ending::OutOfRetries) } else { ending };
        host.record_end(self.content, self.started, ending);
    }
}

struct Outstanding {
    retry_at: Time,
    timeout: Time,
    retries: u32,
    /// The request that the last Interest was sent for.
    asked_for: u32,
    /// The requests that wait for this chunk. Two requests for one content may share a chunk.
    requests: SmallVec<[u32; 4]>,
}

impl Outstanding {
    /// Asks for the chunk again, on behalf of the request that has the most time left.
    fn ask_again(&mut self, name: Name, requests: &Slab<Request>, host: &mut Host) {
        let started = |key: u32| requests[key as usize].started;
        let latest = self.requests.iter().copied().max_by_key(|&key| started(key));
        self.asked_for = latest.unwrap_or(self.asked_for);
        host.ask_for(name, started(self.asked_for));
    }

    fn sent(&self) -> Time {
        self.retry_at - self.timeout
    }
}

pub struct Consumer {
    mode: Window,
    retries: Retries,
    deadline: Option<Time>,
    requests: Slab<Request>,
    outstanding: FxHashMap<Name, Outstanding>,
    /// Under `Window::Auto`, all requests share this window. `unfinished` lists the requests that
    /// have chunks left to ask for, oldest first.
    window: AutoWindow,
    unfinished: VecDeque<usize>,
}

impl Consumer {
    pub fn new(mode: Window, retries: Retries, deadline: Option<Time>) -> Self {
        let (requests, outstanding, window, unfinished) = Default::default();
        Self { mode, retries, deadline, requests, outstanding, window, unfinished }
    }

    pub fn request(&mut self, content: ContentId, chunks: u32, host: &mut Host) {
        host.record_request();
        let request = self.requests.insert(Request {
            content,
            started: host.now(),
            chunks,
            asked: 0,
            waiting: 0,
            has_failed: false,
        });
        if let Some(deadline) = self.deadline {
            host.wake_at(host.now() + deadline, Timer::Other(request as u32));
        }
        match self.mode {
            Window::Fixed(size) => {
                (0..size.get().min(chunks)).for_each(|_| self.ask_next(request, host))
            }
            Window::Auto => {
                if self.outstanding.is_empty() {
                    self.window.restart();
                }
                self.unfinished.push_back(request);
                self.fill_window(host);
            }
        }
    }

    pub fn entries(&self) -> usize {
        self.requests.len() + self.outstanding.len()
    }

    #[inline]
    pub fn waits_for(&self, name: Name) -> bool {
        self.outstanding.contains_key(&name)
    }

    pub fn on_data(&mut self, data: &Data, host: &mut Host) {
        let Some(outstanding) = self.outstanding.remove(&data.name) else { return };
        // The node's own store says nothing about the network.
        if self.mode == Window::Auto && !data.is_local() {
            self.window
                .on_data((outstanding.retries == 0).then(|| host.now() - outstanding.sent()));
        }
        for &key in &outstanding.requests {
            host.record_delivery(data, self.requests[key as usize].started);
            self.settle(key as usize, host);
        }
        self.fill_window(host);
    }

    pub fn retry_due(&mut self, name: Name, host: &mut Host) {
        let Some(chunk) = self.outstanding.get_mut(&name).filter(|it| it.retry_at == host.now())
        else {
            return;
        };
        // Further timeouts of one chunk mean an outage, and a smaller window does not help then.
        if chunk.retries == 0 {
            self.window.on_timeout(chunk.sent(), host.now());
        }
        if Some(chunk.retries) == self.retries.limit {
            for key in self.outstanding.remove(&name).into_iter().flat_map(|chunk| chunk.requests) {
                self.requests[key as usize].has_failed = true;
                self.unfinished.retain(|&other| other != key as usize);
                self.settle(key as usize, host);
            }
            return self.fill_window(host);
        }
        chunk.retries += 1;
        chunk.timeout = (chunk.timeout * self.retries.backoff).min(self.retries.timeout_max);
        chunk.retry_at = host.now() + chunk.timeout;
        host.record_retransmission();
        chunk.ask_again(name, &self.requests, host);
        host.wake_at(chunk.retry_at, Timer::Interest(name));
    }

    /// Gives up the request at its deadline, unless it has ended and a later request has its key.
    pub fn deadline_due(&mut self, key: u32, host: &mut Host) {
        let is_due = |it: &Request| self.deadline == Some(host.now() - it.started);
        if !self.requests.get(key as usize).is_some_and(is_due) {
            return;
        }
        let request = self.requests.remove(key as usize);
        request.end(Some(Ending::Deadline), host);
        self.unfinished.retain(|&other| other != key as usize);
        for name in (0..request.asked).map(|chunk| Name { content: request.content, chunk }) {
            let Some(chunk) = self.outstanding.get_mut(&name) else { continue };
            let Some(place) = chunk.requests.iter().position(|&it| it == key) else { continue };
            chunk.requests.remove(place);
            if chunk.requests.is_empty() {
                self.outstanding.remove(&name);
            } else if chunk.asked_for == key {
                // The Interest has ended with this request, and another still waits.
                chunk.ask_again(name, &self.requests, host);
            }
        }
        self.fill_window(host);
    }

    /// Gives up every request.
    pub fn give_up(&mut self, ending: Ending, host: &mut Host) {
        for request in self.requests.drain() {
            request.end(Some(ending), host);
        }
        self.outstanding.clear();
        self.unfinished.clear();
    }

    /// Updates a request after one of its chunks has arrived or has been given up.
    fn settle(&mut self, key: usize, host: &mut Host) {
        let request = &mut self.requests[key];
        request.waiting -= 1;
        if request.asked < request.chunks && !request.has_failed {
            if self.mode != Window::Auto {
                self.ask_next(key, host);
            }
        } else if request.waiting == 0 {
            self.requests.remove(key).end(None, host);
        }
    }

    fn fill_window(&mut self, host: &mut Host) {
        while let Some(&key) = self.unfinished.front()
            && self.outstanding.len() < self.window.size() as usize
        {
            self.ask_next(key, host);
            if self.requests[key].asked == self.requests[key].chunks {
                self.unfinished.pop_front();
            }
        }
    }

    fn ask_next(&mut self, key: usize, host: &mut Host) {
        let request = &mut self.requests[key];
        let name = Name { content: request.content, chunk: request.asked };
        request.asked += 1;
        request.waiting += 1;
        host.record_chunk_asked();
        let chunk = self.outstanding.entry(name).or_insert_with(|| {
            let measured = self.window.timeout().map(|it| it.min(self.retries.timeout_max));
            let timeout = self.retries.timeout.max(measured).unwrap_or_default();
            host.ask_for(name, request.started);
            if self.retries.timeout.is_some() {
                host.wake_at(host.now() + timeout, Timer::Interest(name));
            }
            Outstanding {
                retry_at: host.now() + timeout,
                timeout,
                retries: 0,
                asked_for: key as u32,
                requests: SmallVec::new(),
            }
        });
        chunk.requests.push(key as u32);
    }
}
