//! Each admission policy against values worked by hand from its equations.

use crate::support::*;
use vndn_core::{Admission, Arrival, Name, Request, Time};

/// Content 1, with this much of a 100 s lifetime left.
fn with_residual(left_s: f64) -> Arrival {
    data(0, 1).with_lifetime(secs(100), secs(100.0 - left_s))
}

fn from(hops: u8, turn_deg: Option<f64>) -> Arrival {
    data(0, 1).with_hops(hops).with_heading_difference_deg(turn_deg)
}

/// One request for content 1 and four for content 2, so that F is 0.25 and 1.
fn after_five_requests(name: &str, settings: &str) -> Box<dyn Admission> {
    let mut policy = admission(name, settings);
    policy.on_interest(&request(0, 1));
    (0..4).for_each(|chunk| policy.on_interest(&Request::new(Time::ZERO, Name::new(2, chunk))));
    policy
}

#[test]
fn the_baselines_differ_in_solicited_and_overheard_data() {
    for (name, solicited, overheard) in [
        ("none", 0.0, 0.0),
        ("cee", 1.0, 0.0),
        ("lce", 1.0, 0.0),
        ("cea", 1.0, 1.0),
        ("random", 0.5, 0.0),
    ] {
        let mut policy = admission(name, "");
        assert_eq!(
            [policy.on_data(&data(0, 1)), policy.on_overheard(&data(0, 1))],
            [solicited, overheard],
            "{name}"
        );
    }
    assert_eq!(admission("random", "probability = 0.2").on_data(&data(0, 1)), 0.2);
}

#[test]
fn fdc_divides_by_a_threshold_that_it_updates_afterwards() {
    let mut fdc = admission("fdc", "");
    assert_eq!(fdc.on_data(&with_residual(80.0)), 1.0);
    assert_near(fdc.on_data(&with_residual(40.0)), 0.5);
    // Th = 0.875 · 80 + 0.125 · 40 = 75, which content that never expires leaves alone.
    assert_eq!(fdc.on_data(&data(0, 1)), 1.0);
    assert_near(fdc.on_data(&with_residual(15.0)), 0.2);
    // Th = 67.5. Expired Data counts as 0, not as −20: Th = 59.0625.
    assert_eq!(fdc.on_data(&with_residual(-20.0)), 0.0);
    assert_near(fdc.on_data(&with_residual(29.53125)), 0.5);
    assert_eq!(fdc.on_data(&with_residual(99.0)), 1.0);
}

#[test]
fn fdc_learns_from_overheard_data_only_when_told_to() {
    for (settings, expected) in [("", 1.0), ("learns_from_overheard = true", 0.5)] {
        let mut fdc = admission("fdc", settings);
        assert_eq!(fdc.on_overheard(&with_residual(80.0)), 0.0);
        assert_near(fdc.on_data(&with_residual(40.0)), expected);
    }
}

#[test]
fn pop_counts_interests_for_any_chunk_against_the_most_popular_content() {
    assert_eq!(admission("pop", "").on_data(&data(0, 1)), 0.0);
    let mut pop = after_five_requests("pop", "");
    assert_eq!([1, 2, 3].map(|content| pop.on_data(&data(0, content))), [0.25, 1.0, 0.0]);
}

#[test]
fn a_full_table_forgets_the_content_that_was_asked_for_longest_ago() {
    let mut pop = after_five_requests("pop", "table_size = 2");
    pop.on_interest(&request(0, 3));
    assert_eq!([1, 2, 3].map(|content| pop.on_data(&data(0, content))), [0.0, 1.0, 0.25]);
}

#[test]
fn dante_joins_popularity_availability_and_lifetime() {
    let mut dante = after_five_requests("dante", "");
    // A = 1 / 2 and L = 1.
    let first = from(2, Some(45.0)).with_lifetime(secs(80), Time::ZERO);
    assert_near(dante.on_data(&first), 1.0 - 0.75 * 0.5);
    // A = 0.2 · 0.5 + 0.8 · 0.75 / 3 = 0.3 and L = 40 / 80.
    let second = from(3, Some(46.0)).with_lifetime(secs(80), secs(40));
    assert_near(dante.on_data(&second), (1.0 - 0.75 * 0.3) * 0.5);
    // Overheard from an RSU: A = 0.06 + 0.8 · 0.75 = 0.66 and Th = 67.5.
    assert_eq!(dante.on_overheard(&from(1, None).with_lifetime(secs(15), Time::ZERO)), 0.0);
    // A = 0.132 + 0.8 / 4 = 0.332 and L = 27 / 67.5.
    let last = from(4, Some(0.0)).with_lifetime(secs(27), Time::ZERO);
    assert_near(dante.on_data(&last), (1.0 - 0.75 * 0.332) * 0.4);
}

#[test]
fn dantes_inequality_10_ties_at_three_hops_and_fails_at_four() {
    let probability =
        |hops, turn| after_five_requests("dante", "").on_data(&from(hops, Some(turn)));
    let margin = |hops| probability(hops + 1, 0.0) - probability(hops, 180.0);
    assert_near(margin(2), 0.75 * (0.375 - 1.0 / 3.0));
    assert_near(margin(3), 0.0);
    assert_near(margin(4), 0.75 * (0.1875 - 0.2));
}

#[test]
fn ccp_is_dante_without_smoothing_or_direction() {
    let mut ccp = after_five_requests("ccp", "");
    assert_near(ccp.on_data(&with_residual(80.0).with_hops(2)), 1.0 - 0.75 / 2.0);
    assert_near(ccp.on_data(&with_residual(40.0).with_hops(3)), (1.0 - 0.75 / 3.0) * 0.5);
}

#[test]
fn probcache_has_the_forms_of_2014_and_2012() {
    // The second of four caches, with a capacity of 2 here and 8 from the previous node down.
    let second = data(0, 1).with_path(2, 4, 8);
    assert_near(admission("probcache", "").on_data(&second), 8.0 / 20.0 * 0.0625);
    assert_near(admission("probcache", "linear = true").on_data(&second), 8.0 / 20.0 * 0.5);
    assert_eq!(admission("probcache", "").on_data(&data(0, 1).with_path(4, 4, 800)), 1.0);
}

#[test]
fn hamlet_caches_only_own_requests_and_less_near_a_provider() {
    let mut hamlet = admission("hamlet", "");
    assert_eq!(hamlet.on_data(&data(0, 2).with_hops(4)), 0.0, "cee would cache it");
    assert_near(hamlet.on_data(&data(1, 1).with_hops(4).with_own_request()), 1.0 - 0.5 / 4.0);
    hamlet.on_overheard(&data(2, 1));
    // The first window ends at 0.5, the silent second halves it, and the third adds 0.5 / 2.
    assert_near(hamlet.on_data(&data(25, 1).with_hops(2).with_own_request()), 1.0 - (0.25 + 0.125));
}

#[test]
fn mpc_waits_for_its_threshold_even_with_free_space_and_d_fgpc_does_not() {
    let (mut mpc, mut d_fgpc) = (admission("mpc", "threshold = 2"), admission("d-fgpc", ""));
    mpc.on_interest(&request(0, 1));
    assert_eq!([mpc.on_data(&data(0, 1)), d_fgpc.on_data(&data(0, 1))], [0.0, 1.0]);
    mpc.on_interest(&request(0, 1));
    assert_eq!(mpc.on_data(&data(0, 1)), 1.0);
}

#[test]
fn d_fgpc_raises_its_threshold_with_the_names_of_the_last_period() {
    let mut policy = admission("d-fgpc", "");
    [1, 1, 1, 2, 2, 3, 4, 5]
        .into_iter()
        .for_each(|content| policy.on_interest(&request(1, content)));
    let mut at_full_store = |at_s, content| policy.on_data(&data(at_s, content).with_store(2, 2));
    assert_eq!(at_full_store(29, 3), 1.0);
    // Five names over a capacity of 2 make the threshold 3.
    assert_eq!([1, 2].map(|content| at_full_store(31, content)), [1.0, 0.0]);
    assert_eq!(at_full_store(61, 2), 1.0, "a quiet period lowers it again");
}

#[test]
fn resource_averages_freshness_battery_and_free_space() {
    let mut policy = admission("resource", "lowest_battery = 1.0\ndrain = 0.25");
    let packet = with_residual(40.0).with_store(9, 10);
    assert_near(policy.on_data(&packet), (0.4 + 1.0 + 0.1) / 3.0);
    assert_near(policy.on_data(&packet), (0.4 + 0.75 + 0.1) / 3.0);
}

#[test]
fn pop_lifetime_refuses_what_is_below_the_mean_and_weighs_the_whole_period() {
    let mut policy = after_five_requests("pop-lifetime", "");
    assert_eq!(
        policy.on_data(&data(0, 1).with_lifetime(secs(80), Time::ZERO)),
        0.0,
        "pop gives 0.25"
    );
    // The FreshnessPeriod counts, 20 / 80, and not the 1 s that fdc would take.
    assert_near(policy.on_data(&data(0, 2).with_lifetime(secs(20), secs(19))), 0.25);
    assert_eq!(policy.on_data(&data(0, 2).with_lifetime(secs(90), secs(89))), 1.0);
}

#[test]
fn ecv_plus_follows_the_channel_usage() {
    let mut policy = admission("ecv-plus", "");
    let probabilities =
        [0.0, 0.1, 0.7].map(|usage| policy.on_data(&data(0, 1).with_channel_usage(usage)));
    assert_eq!(probabilities, [0.0, 0.2, 1.0]);
}

#[test]
#[should_panic(expected = "add Needs::PROVIDER")]
fn reading_a_field_that_is_not_carried_names_the_fix() {
    admission("dante", "").on_data(&data(0, 1));
}
