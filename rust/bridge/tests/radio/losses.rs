//! Holds our losses of 3GPP TR 37.885 to ns-3's own model.

use vndn_bridge::host::{Line, ProbeLink, probe_losses};
use vndn_channel::{Model, Propagation};
use vndn_links::radio::Radio;

use crate::SIMULATOR;

const LINK: ProbeLink = ProbeLink {
    is_urban: true,
    frequency_ghz: 5.9,
    distance_m: 100.0,
    heights_m: [1.5; 2],
    lorry_share: 0.0,
    line: Line::Clear,
    has_shadowing: false,
};

fn ours(ProbeLink { is_urban, frequency_ghz, heights_m, .. }: ProbeLink) -> Propagation {
    let model = if is_urban { Model::Urban } else { Model::Highway };
    let radio = Radio { model, ..Radio::default() };
    Propagation { frequency_ghz, heights_m, ..radio.propagation() }
}

/// The mean, the standard deviation and the median of the loss.
fn in_ns3(link: ProbeLink, count: usize) -> [f64; 3] {
    let _alone = SIMULATOR.lock();
    let mut losses = probe_losses(&link, count).unwrap();
    losses.sort_by(f64::total_cmp);
    let mean = losses.iter().sum::<f64>() / count as f64;
    [
        mean,
        (losses.iter().map(|it| (it - mean).powi(2)).sum::<f64>() / count as f64).sqrt(),
        losses[count / 2],
    ]
}

#[test]
fn path_losses_are_equal() {
    for (is_urban, frequency_ghz, heights_m) in [
        (true, 5.9, [1.5; 2]),
        (false, 5.9, [1.5; 2]),
        (true, 3.5, [1.6, 5.0]),
        (false, 28.0, [0.75, 3.0]),
    ] {
        for distance_m in [3.0, 10.0, 77.0, 300.0, 2000.0] {
            let link = ProbeLink { is_urban, frequency_ghz, heights_m, distance_m, ..LINK };
            for (line, db) in [
                (Line::Clear, ours(link).clear_db(distance_m)),
                (Line::Building, ours(link).nlos_db(distance_m)),
            ] {
                let [expected, ..] = in_ns3(ProbeLink { line, ..link }, 1);
                assert!(
                    (db - expected).abs() < 1e-9,
                    "{db} against {expected}: {line:?} in {link:?}"
                );
            }
        }
    }
}

#[test]
fn a_vehicle_in_the_way_costs_as_much() {
    for (heights_m, is_lorry) in
        [([1.5, 1.5], false), ([1.5, 5.0], false), ([2.0, 2.0], false), ([2.0, 2.0], true)]
    {
        for distance_m in [100.0, 1000.0] {
            let link = ProbeLink {
                heights_m,
                distance_m,
                lorry_share: is_lorry.into(),
                line: Line::Vehicle,
                ..LINK
            };
            let blocker = ours(link).blockers(distance_m)[usize::from(is_lorry)];
            let [mean_db, deviation_db, median_db] = in_ns3(link, 5000);
            let median_db = median_db - ours(link).clear_db(distance_m);
            assert!(
                (median_db - blocker.logarithm()[0].exp()).abs() < 0.25,
                "{median_db} in {link:?}"
            );
            let extra_db = mean_db - ours(link).clear_db(distance_m);
            assert!((extra_db - blocker.mean_db).abs() < 0.25, "{extra_db} in {link:?}");
            assert!(
                (deviation_db - blocker.deviation_db).abs() < 0.4,
                "{deviation_db} in {link:?}"
            );
        }
    }
}

#[test]
fn shadowing_is_as_wide() {
    for (line, db) in
        [(Line::Clear, ours(LINK).shadowing_db), (Line::Building, ours(LINK).nlos_shadowing_db())]
    {
        let [_, deviation_db, _] = in_ns3(ProbeLink { line, has_shadowing: true, ..LINK }, 5000);
        assert!((deviation_db - db).abs() < 0.15, "{deviation_db} with {line:?}");
    }
}
