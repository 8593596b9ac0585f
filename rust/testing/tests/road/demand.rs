//! The generators of requests, against their formulas.

use std::collections::BTreeMap;

use statrs::distribution::{ChiSquared, ContinuousCDF};
use vndn_world::settings::{Draft, Setting};
use vndn_world::{Registry, Scheduled, World};

/// Each request's time, consumer and content.
fn requests(seed: u64, settings: &[&str]) -> Vec<(f64, u32, u32)> {
    let registry = Registry::built_in();
    let mut draft = Draft::new(&registry);
    for setting in ["wired.topology=tree", "wired.tree_depth=2"].iter().chain(settings) {
        draft.set(Setting::from_argument(setting).unwrap()).unwrap();
    }
    let mut world = World::new(&draft.finish().unwrap(), seed, &registry).unwrap();
    let request = |(at, scheduled): (vndn_core::Time, _)| match scheduled {
        Scheduled::Request(node, content) => Some((at.secs(), node, content.0)),
        _ => None,
    };
    std::iter::from_fn(|| world.next_scheduled()).filter_map(request).collect()
}

/// Pearson's test at the level of one in a thousand.
fn fits(bins: impl Iterator<Item = usize>, weights: &[f64]) -> bool {
    let mut counts = vec![0.0; weights.len()];
    bins.for_each(|bin| counts[bin] += 1.0);
    let scale = counts.iter().sum::<f64>() / weights.iter().sum::<f64>();
    let gaps =
        counts.iter().zip(weights).map(|(seen, it)| (seen - it * scale).powi(2) / (it * scale));
    ChiSquared::new(weights.len() as f64 - 1.0).unwrap().cdf(gaps.sum()) < 0.999
}

#[track_caller]
fn assert_poisson(count: usize, mean: f64) {
    assert!((count as f64 - mean).abs() < 3.3 * mean.sqrt(), "{count} against {mean}");
}

#[test]
fn ranks_follow_zipf_and_mandelbrot() {
    for (zipf, plateau) in [(1.0, 0.0), (1.0, 5.0), (0.6, 0.5), (2.5, 20.0), (3.0, 0.7)] {
        let keys = [format!("workload.zipf={zipf}"), format!("workload.zipf_plateau={plateau}")];
        let all = requests(1, &["content.catalog=20", "workload.rate=500", &keys[0], &keys[1]]);
        let law =
            |plateau: f64| Vec::from_iter((1..=20).map(|k| (f64::from(k) + plateau).powf(-zipf)));
        let ranks = || all.iter().map(|it| it.2 as usize - 1);
        assert!(fits(ranks(), &law(plateau)), "{keys:?}");
        assert!(!fits(ranks(), &law(plateau * 1.2 + 0.2)), "{keys:?}");
    }
}

#[test]
fn each_consumer_asks_at_its_own_rate() {
    for consumers in [1, 2] {
        let all =
            requests(1, &["workload.consumer_rate=10", &format!("workload.consumers={consumers}")]);
        let mut counts = BTreeMap::<u32, usize>::new();
        all.iter().for_each(|it| *counts.entry(it.1).or_default() += 1);
        assert_eq!(counts.len(), consumers);
        counts.values().for_each(|&count| assert_poisson(count, 4000.0));
    }
}

/// The times of each content that has its whole life within the run.
fn lives(shape: &str) -> Vec<Vec<f64>> {
    let all = requests(
        1,
        &["duration=1000", "workload.births=4", "workload.rate=200", "workload.fade=5", shape],
    );
    let mut by_content = BTreeMap::<u32, Vec<f64>>::new();
    all.iter().for_each(|it| by_content.entry(it.2).or_default().push(it.0));
    by_content.into_values().filter(|times| (50.0..900.0).contains(&times[0])).collect()
}

#[test]
fn contents_are_born_at_their_rate_and_fade_exponentially() {
    let lives = lives("workload.volume_shape=1000");
    assert_poisson(lives.len(), 4.0 * 850.0);
    let ages = || lives.iter().flat_map(|times| times[1..].iter().map(|at| at - times[0]));
    assert!((ages().count() as f64 / lives.len() as f64 - 49.0).abs() < 0.5);
    // Having no memory, the time after the first request is exponential too.
    let tenths =
        |fade_s: f64| ages().map(move |age| (10.0 * (-age / fade_s).exp()).min(9.0) as usize);
    assert!(fits(tenths(5.0), &[1.0; 10]) && !fits(tenths(5.2), &[1.0; 10]));
}

#[test]
fn volumes_have_a_pareto_tail() {
    // With a mean of 50 and shape 2, the volume exceeds v with the probability (25 / v)².
    let volumes: Vec<usize> = lives("workload.volume_shape=2").iter().map(Vec::len).collect();
    for least in [100, 200] {
        let share = 25.0 * 25.0 / f64::from((least - 1) * (least - 2));
        assert_poisson(
            volumes.iter().filter(|&&it| it >= least as usize).count(),
            share * volumes.len() as f64,
        );
    }
}

#[test]
fn shot_noise_is_steady_from_the_first_second() {
    let keys = [
        "duration=100",
        "workload.births=500",
        "workload.rate=500",
        "workload.volume_shape=1000",
        "workload.fade=200",
    ];
    let all = requests(1, &keys);
    assert!(fits(all.iter().map(|it| it.0 as usize / 10), &[1.0; 10]));
    assert!((all.len() as f64 / 50_000.0 - 1.0).abs() < 0.02);
}

#[test]
fn a_flash_crowd_comes_on_top_of_the_same_requests() {
    let calm = requests(3, &["workload.rate=5"]);
    let all = requests(3, &["workload.rate=5", "flash_crowd=[{start=100,duration=50,rate=40}]"]);
    let (crowd, rest): (Vec<_>, Vec<_>) = all.into_iter().partition(|it| it.2 == 10_001);
    assert_eq!(rest, calm);
    assert_poisson(crowd.len(), 2000.0);
    assert!(fits(crowd.iter().map(|it| (it.0 - 100.0) as usize / 10), &[1.0; 5]));
}

#[test]
fn a_flash_crowd_asks_from_its_place() {
    let crowd = "flash_crowd=[{start=1,duration=9,rate=5,x=200,y=1000,radius=60,content=7}]";
    let settings = ["rsu=[{x=0,y=1000}]", "cache.policy=cee", "forwarding.hop_limit=1", crowd];
    let mut road =
        crate::support::road(&crate::support::convoy(&[100.0, 150.0, 250.0, 270.0]), &settings);
    road.run_until(12.0);
    assert_eq!(road.holders(7), [2, 3]);
}

#[test]
fn two_policies_meet_the_same_requests() {
    for demand in [
        "workload.zipf_plateau=9",
        "workload.births=1",
        "flash_crowd=[{start=9,duration=9,rate=9}]",
    ] {
        let [first, second] = ["cache.policy=thompson", "cache.policy=cee+belady"]
            .map(|it| requests(5, &[demand, it]));
        assert_eq!(first, second);
        assert_ne!(first, requests(6, &[demand]));
    }
}

#[test]
fn nobody_answers_for_what_the_catalog_does_not_have() {
    let settings = ["content.catalog=1000", "flash_crowd=[{start=199,duration=1,rate=1}]"];
    // The crowd's content is the one after the catalog's last.
    for (content, exists) in [(1000, true), (1001, true), (1002, false), (500_000, false)] {
        let mut road =
            crate::support::Road::new(&vndn_world::Registry::built_in(), &[100.0], &settings);
        assert_eq!(road.fetch(1, content).contains("data"), exists, "{content}");
    }
}
