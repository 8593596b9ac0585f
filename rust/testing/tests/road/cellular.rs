//! Base stations and `hybrid`. The base station is node 0, the origin 1, and the vehicles follow.

use vndn_core::{Hop, Packet};

use crate::support::{Road, convoy, road};

fn in_a_cell(places_m: &[f64], settings: &[&str]) -> Road {
    let usual = [
        "forwarding.strategy=hybrid",
        "cellular.stations=[[0,1000]]",
        "cellular.replaces_rsu=true",
        "cellular.shadowing_db=0",
        "cache.policy=cee",
        "content.freshness=never",
    ];
    let mut road = road(&convoy(places_m), &[&usual, settings].concat());
    road.run_until(1.0);
    road
}

/// When vehicles have asked the base station.
fn cellular_requests_s(road: &Road) -> Vec<f64> {
    let asked = road.log.iter().filter(|it| it.hop == Hop::Wire(0) && it.from > 1);
    asked.map(|it| it.at.secs()).collect()
}

/// The bit rate that each of these vehicles gets for a long download, with the Data's headers.
fn rates_bps(places_m: &[f64]) -> Vec<f64> {
    let settings = [
        "strategy.hybrid.nearby=false",
        "cellular.bandwidth_mhz=1",
        "cellular.rate_model=shannon",
        "cellular.antenna_gain_db=0",
        "cellular.power_dbm=33",
        "cellular.vehicle_power_dbm=40",
        "content.chunks=100000",
        "workload.window=40",
        "cellular.backhaul_delay=0.001",
        "workload.timeout=1",
    ];
    let mut road = in_a_cell(places_m, &settings);
    let vehicles = 2..2 + places_m.len() as u32;
    vehicles.clone().for_each(|node| road.ask(node, node));
    road.run_until(3.0);
    road.log.clear();
    road.run_until(13.0);
    // Each Data that has arrived lets its vehicle ask for the next.
    let asked = |node| road.log.iter().filter(|it| it.from == node).count() as f64;
    let world = &road.network.world;
    let data = road.log.iter().find(|it| matches!(it.packet, Packet::Data(_))).unwrap();
    let bits = 8.0 * world.format.encoded_bytes(&data.packet, &world.cx.payloads) as f64;
    vehicles.map(|node| asked(node) * bits / 10.0).collect()
}

#[test]
fn one_vehicle_gets_shannons_rate_and_several_share_the_cells_time() {
    // At 1 km: 33 − 128.1 dBm over a noise of −105 dBm is 9.9 dB, or 3.429 Mbit/s in 1 MHz. At
    // 500 m it is 7.060 Mbit/s. With equal windows, each gets 1 / Σ (1 / rate).
    for (places_m, mbps) in [
        (&[1000.0][..], 3.429),
        (&[500.0], 7.060),
        (&[1000.0, 1000.0, 1000.0], 3.429 / 3.0),
        (&[1000.0, 500.0], 2.308),
    ] {
        for rate_bps in rates_bps(places_m) {
            // Vehicles take turns by whole windows, and one window in 10 s is 0.035 Mbit/s.
            assert!((rate_bps / 1e6 - mbps).abs() < 0.035, "{places_m:?}: {rate_bps}");
        }
    }
}

#[test]
fn hybrid_turns_to_the_base_station_in_time_and_only_where_it_must() {
    let mut road = in_a_cell(&[100.0, 200.0, 900.0], &["workload.deadline=2"]);
    road.ask(2, 1);
    road.run_until(4.0);
    // It keeps back 0.08 s of the 2.
    assert_eq!(cellular_requests_s(&road), [2.92]);
    assert!(road.fetch(3, 1).ends_with("data 2>*"));
    road.ask(4, 1);
    road.run_until(10.0);
    // The base station's store has answered the third vehicle.
    assert_eq!(cellular_requests_s(&road), [6.42]);
    assert_eq!(road.log.iter().filter(|it| it.hop == Hop::Wire(1)).count(), 0);
    let figures = road.figures();
    assert_eq!((figures["on_time_ratio"], figures["offload_ratio"]), (1.0, 1.0 / 3.0));
    assert_eq!(figures["served_by_rsu_ratio"], 1.0 / 3.0);
    // Two Interests and two Data of 1,000 bytes have crossed the cell, and one of each the backhaul.
    assert_eq!(figures["cellular_bytes"], 2.0 * figures["backhaul_bytes"]);
    assert!((1050.0..1200.0).contains(&figures["backhaul_bytes"]));
}

#[test]
fn the_chunks_of_a_request_share_its_time() {
    let mut road = in_a_cell(
        &[100.0],
        &["workload.deadline=2", "content.chunks=4", "strategy.hybrid.reserve=0.2"],
    );
    road.ask(2, 1);
    road.run_until(4.0);
    // The first has 2 / 4 − 0.2 s.
    assert_eq!(cellular_requests_s(&road)[0], 1.3);
    assert_eq!(road.figures()["on_time_ratio"], 1.0);
}
