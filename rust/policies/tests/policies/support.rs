//! Builds schemes by name, as a scenario does.

use vndn_core::engine::Entry;
use vndn_core::{Admission, Arrival, Eviction, Name, Request, Time};
use vndn_policies::Site;
use vndn_policies::registry::Factory;

fn build<P: ?Sized + 'static, T>(
    entries: Vec<Entry<Factory<P>, T>>,
    name: &str,
    settings: &str,
    site: Site,
) -> Box<P> {
    let entry = entries.into_iter().find(|entry| entry.is_called(name)).expect(name);
    entry.with_settings(settings.parse().unwrap())(site)
}

pub fn admission(name: &str, settings: &str) -> Box<dyn Admission> {
    build(vndn_policies::admissions(), name, settings, Site::new(2, 1))
}

pub fn admission_at(name: &str, site: Site) -> Box<dyn Admission> {
    admission_with(name, "", site)
}

pub fn admission_with(name: &str, settings: &str, site: Site) -> Box<dyn Admission> {
    build(vndn_policies::admissions(), name, settings, site)
}

pub fn eviction(name: &str, site: Site) -> Box<dyn Eviction> {
    eviction_with(name, "", site)
}

pub fn eviction_with(name: &str, settings: &str, site: Site) -> Box<dyn Eviction> {
    build(vndn_policies::evictions(), name, settings, site)
}

pub fn secs(seconds: impl Into<f64>) -> Time {
    Time::from_secs(seconds.into())
}

/// The first chunk of `content`, which never expires, from one hop away.
pub fn data(at_s: impl Into<f64>, content: u32) -> Arrival {
    Arrival::new(secs(at_s), Name::new(content, 0)).with_hops(1)
}

pub fn request(at_s: impl Into<f64>, content: u32) -> Request {
    Request::new(secs(at_s), Name::new(content, 0))
}

#[track_caller]
pub fn assert_near(actual: f64, expected: f64) {
    assert!((actual - expected).abs() < 1e-9, "{actual} is not {expected}");
}
