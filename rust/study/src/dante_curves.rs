//! Figures 3 to 6 of the DANTE paper. They show its caching probability, not a network, so this
//! study drives the policy alone.

use std::collections::BTreeMap;

use rand::Rng as _;
use rand_distr::{Exp1, Zipf};
use vndn_core::engine::{Purpose, stream};
use vndn_core::{Admission, Arrival, Name, Request, Time};
use vndn_policies::Site;

pub const NAME: &str = "dante-probability";
pub const TITLE: &str = "DANTE, figures 3 to 6: the caching probability";

const SEED: u64 = 1;
const HOPS: std::ops::RangeInclusive<u8> = 1..=5;
const SAME: (&str, f64) = ("same direction", 0.0);
const DIVERGING: (&str, f64) = ("diverging", 180.0);
const MEAN_LIFETIME_S: f64 = 50.0;
const LIFETIME_BIN_S: f64 = 10.0;
const LONGEST_LIFETIME_S: f64 = 150.0;

/// The caching probability against one quantity.
pub struct Figure {
    pub name: String,
    pub x_label: &'static str,
    pub curves: Vec<(String, Vec<(f64, f64)>)>,
}

pub fn figures() -> Vec<Figure> {
    let by_lifetime = [(4, SAME), (5, DIVERGING)]
        .into_iter()
        .flat_map(|(number, way)| [0.4, 1.0].map(|zipf| against_lifetime(number, way, zipf)));
    [against_delta()].into_iter().chain(by_lifetime).chain([against_popularity()]).collect()
}

fn dante(delta: Option<f64>) -> Box<dyn Admission> {
    let entry = vndn_policies::admissions().into_iter().find(|entry| entry.name == "dante");
    let changes = delta.map(|delta| ("diverging".to_owned(), delta.into()));
    entry.expect("dante is built in").with_settings(changes.into_iter().collect())(Site::new(
        1, SEED,
    ))
}

fn ask(policy: &mut dyn Admission, content: u32) {
    policy.on_interest(&Request::new(Time::ZERO, Name::new(content, 0)));
}

fn data(content: u32, hops: u8, (_, turn_deg): (&str, f64)) -> Arrival {
    Arrival::new(Time::ZERO, Name::new(content, 0))
        .with_hops(hops)
        .with_heading_difference_deg(Some(turn_deg))
}

fn requests(catalog: f64, zipf: f64, count: usize) -> impl Iterator<Item = u32> {
    let ranks = Zipf::new(catalog, zipf).expect("both are positive");
    stream(SEED, Purpose::RequestContents, 0).sample_iter(ranks).take(count).map(|rank| rank as u32)
}

/// With a popularity index of 0.25.
fn against_delta() -> Figure {
    let curve = |hops: u8, way: (&str, f64)| {
        let point = |step: u8| {
            let delta = f64::from(step) / 20.0;
            let mut policy = dante(Some(delta));
            [1, 2, 2, 2, 2].into_iter().for_each(|content| ask(&mut *policy, content));
            (delta, policy.on_data(&data(1, hops, way)))
        };
        (format!("H = {hops}, {}", way.0), (0..=20).map(point).collect())
    };
    let curves = HOPS.flat_map(|hops| [DIVERGING, SAME].map(|way| curve(hops, way))).collect();
    Figure { name: "Figure 3".to_owned(), x_label: "δ", curves }
}

/// The mean over 20,000 requests for a million contents.
fn against_lifetime(number: u8, way: (&str, f64), zipf: f64) -> Figure {
    let curve = |hops: u8| {
        let (mut policy, mut lifetimes) = (dante(None), stream(SEED, Purpose::Lifetime, 0));
        let mut bins = [(0.0, 0.0); (LONGEST_LIFETIME_S / LIFETIME_BIN_S) as usize];
        for content in requests(1e6, zipf, 20_000) {
            let lifetime_s = MEAN_LIFETIME_S * lifetimes.sample::<f64, _>(Exp1);
            ask(&mut *policy, content);
            let probability = policy.on_data(
                &data(content, hops, way).with_lifetime(Time::from_secs(lifetime_s), Time::ZERO),
            );
            if let Some((sum, count)) = bins.get_mut((lifetime_s / LIFETIME_BIN_S) as usize) {
                (*sum, *count) = (*sum + probability, *count + 1.0);
            }
        }
        let mean = |(bin, (sum, count)): (u8, (f64, f64))| {
            ((f64::from(bin) + 0.5) * LIFETIME_BIN_S, sum / count)
        };
        (format!("H = {hops}"), (0..).zip(bins).map(mean).collect())
    };
    let name = format!("Figure {number}, {}, Zipf {zipf}", way.0);
    Figure { name, x_label: "Residual lifetime (s)", curves: HOPS.map(curve).collect() }
}

/// After 200 requests for 10,000 contents that last.
fn against_popularity() -> Figure {
    let curve = |hops: u8| {
        let (mut policy, mut counts) = (dante(None), BTreeMap::<u32, u32>::new());
        for content in requests(1e4, 1.0, 200) {
            ask(&mut *policy, content);
            *counts.entry(content).or_default() += 1;
        }
        let by_count: BTreeMap<u32, u32> =
            counts.into_iter().map(|(content, count)| (count, content)).collect();
        let most = by_count.keys().fold(1, |most, &count| count.max(most));
        let point = |(count, content)| {
            (f64::from(count) / f64::from(most), policy.on_data(&data(content, hops, SAME)))
        };
        (format!("H = {hops}"), by_count.into_iter().map(point).collect())
    };
    Figure {
        name: "Figure 6".to_owned(),
        x_label: "Popularity index",
        curves: HOPS.map(curve).collect(),
    }
}
