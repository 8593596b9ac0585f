"""Every scheme as a user meets it: listed, explained, run, refused and ranked."""

import dataclasses
import functools
import json
import math
import os
import re
import statistics
import tempfile
from pathlib import Path

import pytest
from program import (
    CHANGING,
    COOPERATIVE,
    KEPT_CONSISTENT,
    REGION,
    ROOT,
    SMALL,
    metrics,
    refusal,
    rows,
    sets,
    vndn,
    write,
)

SHORT = ["duration=8", *SMALL]
FURTHER = """mcd popcache wave offload freshness-cost centrality similarity prefetch ccmp age-rate
tiered calud popcc head-only two-clouds name-beacons modulo""".split()


def run(*arguments, scenario="urban"):
    return vndn("run", scenario, "--engine=fast", *arguments, *sets(*SHORT))


def test_the_further_schemes_are_listed_as_after_the_description():
    listed = {it["name"]: it for it in json.loads(vndn("policies", "--json").stdout)}
    assert all(listed[name]["after_description"] for name in FURTHER)
    assert not listed["dante"]["after_description"]
    assert re.search(r"^wave .*after the description$", vndn("policies").stdout, re.MULTILINE)


def test_one_scheme_is_explained():
    page = vndn("policies", "Modulo").stdout
    assert "c mod k = n" in page and "Li, Simon 2011" in page and "policy.modulo.labels = 4" in page
    assert "RSUs in regions" in vndn("policies", "calud").stdout
    assert "strategy.calud.batch = 0.005" in vndn("strategies", "calud").stdout
    assert "`modulo`" in refusal("policies", "modolo")


@pytest.mark.parametrize("command, page", [("policies", "schemes"), ("strategies", "cooperation")])
def test_the_docs_have_the_programs_own_text(command, page):
    """VNDN_BLESS=1 writes it there."""
    table = vndn(command, "--markdown").stdout.splitlines(keepends=True)
    if command == "strategies":
        general = (ROOT / "docs/forwarding.md").read_text()
        described = [it for it in table if "after the description" in it]
        table = table[:2] + [it for it in described if it.split("|")[1] not in general]
    path = ROOT / f"docs/{page}.md"
    pattern = r"\| Name \| Kind \| Rule .*\n(\|.*\n)+"
    expected, count = re.subn(pattern, lambda _: "".join(table), path.read_text())
    if os.environ.get("VNDN_BLESS"):
        path.write_text(expected)
    assert count == 1 and path.read_text() == expected


@functools.cache
def result(engine, *settings):
    return metrics("urban", *SHORT, *settings, engine=engine)[0]


def without(key, settings):
    return [it for it in settings if not it.startswith(key)]


@pytest.mark.parametrize("engine", ["fast", "ns3"])
@pytest.mark.parametrize("settings", COOPERATIVE, ids=" ".join)
def test_each_policy_serves_from_the_stores_and_sends_the_messages_that_it_describes(
    settings, engine
):
    policy = settings[0].removeprefix("cache.policy=")
    # `offload` sends its first message only after three requests that lie seconds apart.
    duration = "duration=8" if policy == "offload" else "duration=5"
    [ours] = metrics("urban", duration, *SMALL, *settings, engine=engine)
    assert ours["completion_ratio"] > 0.9 and ours["cache_served_ratio"] > 0.05
    from_vehicles = ours["served_locally_ratio"] + ours["served_by_vehicle_ratio"]
    assert (from_vehicles > 0) == (policy not in ("prefetch", "calud"))
    assert bool(ours["served_by_rsu_ratio"]) == (REGION in settings)
    sends_messages = policy in ("offload", "centrality", "ccmp", "head-only", "name-beacons")
    has_adverts = REGION in settings or "forwarding.strategy=adaptive" in settings
    assert bool(ours["control_bytes"]) == (sends_messages or has_adverts)


@pytest.mark.parametrize("engine", ["fast", "ns3"])
@pytest.mark.parametrize("settings", KEPT_CONSISTENT, ids=" ".join)
def test_each_way_to_stay_fresh_delivers_fewer_stale_chunks(settings, engine):
    ours = result(engine, *settings)
    assert ours["completion_ratio"] > 0.9 and ours["cache_served_ratio"] > 0
    rest = without(("consistency.", "workload.must_be_fresh"), settings)
    # MustBeFresh counts from the arrival at each store, so a copy of a copy can still be stale.
    share = 0.9 if "workload.must_be_fresh=true" in settings else 0.6
    # A queue has nothing to choose at this load.
    if rest != settings:
        assert ours["stale_ratio"] < share * result(engine, *rest)["stale_ratio"]


@dataclasses.dataclass
class Logged:
    """A run's metrics, and its logs of the nodes and of the stores."""

    metrics: dict
    nodes: list
    chunks_stored: int

    def of_stores(self, column):
        return [int(node[column]) for node in self.nodes if int(node["capacity"]) > 0]

    def admitted_shares(self):
        """In a store of one chunk, each admission but the first replaces another."""
        offered = self.metrics["chunks_delivered"]
        return [count / offered for count in self.of_stores("replacements")]


def replay(scenario, requests, *settings):
    """Runs the requests, each a time, a node and a content. A content is one lasting chunk."""
    lines = (f"{time},{node},{content}\n" for time, node, content in requests)
    usual = {
        "workload.log": write("requests.csv", "time,consumer,content\n" + "".join(lines)),
        "workload.log_shift": requests[0][0],
        "duration": requests[-1][0] + 1,
        "warmup": 0,
        "content.chunks": 1,
        "content.freshness": "never",
    }
    keys = usual | dict(setting.split("=", 1) for setting in settings)
    options = sets(*(f"{key}={value}" for key, value in keys.items()))
    out = Path(tempfile.mkdtemp(dir="."))
    done = vndn("run", scenario, "--engine=fast", "--json", "--log", "--out", out, *options)
    found = json.loads(done.stdout)["metrics"]
    assert (found["requests"], found["completion_ratio"]) == (len(requests), 1)
    nodes, series = (rows(next(out.rglob(it)).read_text()) for it in ("nodes.csv", "series.csv"))
    stores = sum(int(node["capacity"]) > 0 for node in nodes)
    return Logged(found, nodes, round(stores * float(series[-1]["store_chunks_mean"])))


def in_turn(node, contents, gap=1):
    return [(round(gap * turn, 6), node, content) for turn, content in enumerate(contents, 1)]


def on_a_line(contents, *settings, gap=1):
    """A producer, the caches 1, 2 and 3, and a consumer, which is 4 hops from the producer."""
    line = ["wired.tree_branching=1", "wired.tree_depth=3"]
    return replay("wired-tree", in_turn(4, contents, gap), *line, *settings)


def on_a_road(tracks, requests, *settings):
    """Each vehicle has a name, a start and a speed along x. The default RSU is at x = 0."""
    samples = (
        f"{time},{name},{x + speed * time},0\n"
        for time in range(0, 501, 10)
        for name, (x, speed) in tracks.items()
    )
    trace = write("trace.csv", "time,id,x,y\n" + "".join(samples))
    road = [f"mobility.trace={trace}", "workload.consumers=all", "radio.fading=none"]
    return replay("urban", requests, *road, "rsu=[{x=0,y=0}]", *settings)


@pytest.mark.parametrize(
    "policy, chunks, hops, stored",
    [
        ("cee", 1, [4, 1, 1, 1], 3),
        ("lcd", 1, [4, 3, 2, 1], 3),
        # The one copy moves a hop down with each request, and stays at the last cache.
        ("mcd", 1, [4, 3, 2, 1, 1], 1),
        # The producer marks 1 chunk for cache 1, and then 3. Cache 1 marks 1 for cache 2.
        ("wave", 7, [7 * 4, 3 + 6 * 4], 3 + 1),
        # Each cache holds a quarter of the chunks, and the fourth label is nobody's.
        ("modulo", 12, [12 * 4, 3 * (1 + 2 + 3 + 4)], 9),
    ],
)
def test_repeated_downloads_leave_copies_where_the_rule_says(policy, chunks, hops, stored):
    done = on_a_line("A" * len(hops), f"cache.policy={policy}", f"content.chunks={chunks}", gap=2)
    assert done.metrics["hops_mean"] == pytest.approx(statistics.mean(hops) / chunks)
    assert done.chunks_stored == stored


# The mean of G / (G + C) at 1, 2 and 3 hops, where G = hops / 10 and C is uniform up to 1/2.
FRESHNESS_COST = [hops / 5 * math.log(1 + 5 / hops) for hops in (1, 2, 3)]


@pytest.mark.parametrize(
    "policy, contents, chunks, shares",
    [
        # F is 1 during the first download, which gives x / 3. In the second, F rises from 0 to 1,
        # which gives 2/3 on average.
        ("popcache", "AB", 1500, [1 / 2, 2 / 3, 5 / 6]),
        ("freshness-cost", range(3000), 1, FRESHNESS_COST),
        # All lifetimes equal the mean, and the cache next to the producer asks for twice that.
        ("tiered", range(3000), 1, [1 / 2, 1, 1]),
    ],
    ids=["popcache", "freshness-cost", "tiered"],
)
def test_each_cache_of_a_line_admits_the_share_that_the_rule_gives(
    policy, contents, chunks, shares
):
    gap = 0.1 * chunks
    keys = [f"cache.policy={policy}", f"content.chunks={chunks}", "cache.capacity=1"]
    keys += ["content.freshness=1000", f"duration={gap * (len(contents) + 1)}"]
    assert on_a_line(contents, *keys, gap=gap).admitted_shares() == pytest.approx(shares, abs=0.03)


@pytest.mark.parametrize("half_life, hits", [(300, 3), (1, 2)])
def test_age_rate_refuses_a_newcomer_with_fewer_recent_requests(half_life, hits):
    """When B comes, A's requests weigh almost 3, or 1/8 + 1/64 + 1/512."""
    keys = [
        "cache.policy=age-rate",
        "cache.capacity=1",
        f"eviction.lowest-rate.half_life={half_life}",
    ]
    assert on_a_line("AAABA", *keys, gap=3).of_stores("hits")[2] == hits


def test_popcc_keeps_a_steady_content_through_scans_that_flush_lru():
    """Every fourth request is for A. Each other content is asked for once."""
    contents = ["A" if turn % 4 == 0 else turn for turn in range(200)]
    lru, popcc = (
        on_a_line(contents, f"cache.policy={policy}", "cache.capacity=2").of_stores("hits")[2]
        for policy in ("cee", "cee+popcc")
    )
    # Each of ten periods has five requests for A. From the second on, A has the best forecast.
    assert lru == 0 and popcc >= 10 * 3


@pytest.mark.parametrize(
    "method, wait_s, more",
    [
        ("push", 0, []),
        ("poll", 1 / 2, ["consistency.poll_period=1"]),
        # With this window, reports never pause.
        ("invalidate", 1 / 2, ["consistency.report_window=30"]),
    ],
)
def test_a_copy_is_stale_until_the_news_of_a_change_arrives(method, wait_s, more):
    """A change comes every 10 s. It waits for the next poll or report, and then travels 40 ms."""
    keys = ["content.versions=random", "content.freshness=10", "cache.expiry=ignore"]
    keys += ["cache.policy=cee", f"consistency.method={method}", *more]
    done = on_a_line("A" * 10_000, *keys, gap=0.101)
    assert done.metrics["stale_ratio"] == pytest.approx((wait_s + 0.04) / 10, rel=0.25, abs=0.003)


@pytest.mark.parametrize(
    "policy, share",
    [
        # F and C are 1. M is 0, since only one end of the link moves.
        ("centrality", 2 / 3),
        # Its own region is hot and the next is not. The border is 24 to 4 s away, of 30 s.
        ("ccmp", 14 / 30),
    ],
)
def test_a_vehicle_that_leaves_the_rsu_admits_the_share_that_the_rule_gives(policy, share):
    requests = in_turn("v", range(1000), gap=0.02)
    done = on_a_road({"v": (10, 10)}, requests, f"cache.policy={policy}", "cache.capacity=1")
    assert done.admitted_shares() == pytest.approx([share], abs=0.05)


@pytest.mark.parametrize("speed, course", [(1, 1), (0, 1 / 2), (-1, 0)])
def test_a_relay_admits_more_the_more_similar_the_consumers_course_is(speed, course):
    """F is 1. I is 0, since the relay has asked for nothing."""
    tracks, requests = {"relay": (230, 1), "v": (480, speed)}, in_turn("v", range(500), gap=0.1)
    done = on_a_road(tracks, requests, "cache.policy=similarity", "cache.capacity=1")
    assert done.admitted_shares()[0] == pytest.approx((1 + course) / 3, abs=0.07)


@pytest.mark.parametrize("requests, pause, hits", [(2, 3, 0), (3, 3, 1), (3, 61, 0)])
def test_offload_has_a_bystander_cache_after_three_requests_in_a_row(requests, pause, hits):
    """Each copy expires before the vehicle asks again."""
    log = in_turn("v", "A" * requests, gap=pause) + [(requests * pause + 1, "bystander", "A")]
    keys = ["cache.policy=offload", "content.versions=on-demand", "content.freshness=2"]
    done = on_a_road({"bystander": (-100, 0), "v": (100, 0)}, log, *keys)
    assert done.of_stores("hits")[0] == hits


CONVOY = {name: (100 + 10 * place, 1) for place, name in enumerate("abc")}


@pytest.mark.parametrize("policy, stores", [("cee", 3), ("head-only", 1)])
def test_only_the_head_of_a_convoy_caches(policy, stores):
    log = [(5 + turn, name, name) for turn, name in enumerate(CONVOY)]
    done = on_a_road(CONVOY, log, f"cache.policy={policy}", "cache.capacity=1")
    assert done.chunks_stored == stores


def test_name_beacons_asks_the_neighbour_that_has_listed_a_chunk_and_not_the_producer():
    """Vehicle c asks for each content just over one period after vehicle a."""
    first = in_turn("a", range(20), gap=2)
    log = sorted(first + [(time + 1.2, "c", content) for time, _, content in first])
    done = on_a_road(CONVOY, log, "cache.policy=name-beacons")
    assert [int(node["data_sent"]) for node in done.nodes] == [20, 20, 0, 0]


TWO_RSUS = "rsu=[{x=0,y=0,region=1},{x=600,y=0,region=1}]"


def test_two_clouds_asks_the_vehicles_and_then_the_rsus_before_the_origin():
    """Only the origin has A at first. Then b hears a, and the far vehicle hears only RSU 2."""
    tracks = {"a": (50, 0), "b": (60, 0), "far": (650, 0)}
    log = [(2, "a", "A"), (3, "b", "A"), (4, "far", "A")]
    done = on_a_road(tracks, log, "cache.policy=two-clouds", TWO_RSUS)
    shares = [done.metrics[f"served_by_{it}_ratio"] for it in ("origin", "vehicle", "rsu")]
    assert shares == pytest.approx([1 / 3] * 3)


def test_calud_answers_from_an_old_copy_and_then_updates_it():
    """A version lasts 1 s. The copy is updated after the requests at 8 s and 14 s, so only these
    two are stale, and not those 0.1 s later."""
    log = [(time, "v", "A") for time in (2, 8, 8.1, 14, 14.1)]
    keys = ["content.versions=on-demand", "content.freshness=1", "cache.expiry=ignore"]
    done = on_a_road({"v": (50, 0)}, log, "cache.policy=calud", TWO_RSUS, *keys)
    assert (done.metrics["served_by_rsu_ratio"], done.metrics["stale_ratio"]) == (4 / 5, 2 / 5)


@pytest.mark.parametrize(
    "first_speed, ahead, prefetches", [(20, 40, True), (20, 0, False), (0, 40, False)]
)
def test_prefetch_fills_the_rsu_that_an_earlier_vehicle_went_to(first_speed, ahead, prefetches):
    """The second vehicle changes to RSU 2 at 15 s, in the middle of the only download."""
    keys = ["cache.policy=prefetch", f"strategy.prefetch.ahead={ahead}", "content.chunks=200"]
    tracks = {"first": (200, first_speed), "second": (0, 20)}
    done = on_a_road(tracks, [(11, "second", "A")], *keys, TWO_RSUS, "duration=25")
    first_rsu, second_rsu, *_ = done.of_stores("hits")
    assert first_rsu == 0 and second_rsu <= ahead and (second_rsu > 0) == prefetches


def test_the_controllers_plan_puts_the_most_requested_content_into_a_full_store():
    """Every second request is for A, which leads from 4 s on. The plan takes at most three periods
    to reach the vehicle, so the 15 requests for A after 10 s hit."""
    log = in_turn("v", ["A" if turn % 2 else turn for turn in range(40)])
    done = on_a_road({"v": (50, 0)}, log, "cache.policy=controller", TWO_RSUS, "cache.capacity=1")
    assert done.of_stores("hits")[-1] >= 15


@pytest.mark.parametrize(
    "scenario, settings, needed",
    [
        ("urban", ["cache.policy=prefetch"], "RSUs in regions"),
        ("urban", ["cache.policy=calud"], "RSUs in regions"),
        ("highway", ["cache.policy=two-clouds"], "RSUs in regions"),
        ("regions", ["cache.policy=name-beacons"], "a road without regions"),
        ("wired-tree", ["cache.policy=head-only"], "a road"),
        ("wired-tree", ["cache.policy=offload"], "a road"),
        ("wired-tree", ["cache.policy=similarity"], "a road"),
        ("wired-tree", ["cache.policy=centrality"], "a radio"),
        ("wired-tree", ["cache.policy=ccmp"], "a radio"),
        ("urban", ["consistency.method=push"], '`cache.expiry` = "ignore"'),
        ("urban", ["workload.must_be_fresh=true"], '`cache.expiry` = "ignore"'),
        ("cluster-200", ["consistency.method=poll"], "contents that change"),
        ("cluster-200", ["consistency.method=invalidate", *CHANGING], "RSUs"),
        ("cluster-200", ["workload.must_be_fresh=true"], "a FreshnessPeriod"),
    ],
)
def test_a_scheme_says_what_it_needs(scenario, settings, needed):
    message = refusal("run", scenario, "--engine=fast", *sets(*settings))
    assert "needs" in message and needed in message


def test_messages_cost_the_airtime_of_their_bytes():
    [quiet], [talking] = (metrics("urban", *SHORT, f"cache.policy={it}") for it in ("cee", "ccmp"))
    assert quiet["control_airtime_s"] == 0
    beacons = talking["frames_sent"] - talking["interests_sent"] - talking["data_sent"]
    # A header of 40 µs, then 22 bits and 36 bytes beside its own, at 6 Mbit/s.
    bits = 8 * talking["control_bytes"] + beacons * (22 + 8 * 36)
    assert talking["control_airtime_s"] == pytest.approx(beacons * 40e-6 + bits / 6e6, rel=0.03)


def test_the_table_and_the_report_say_which_schemes_follow_a_description():
    done = run("--policy=cee,wave,cee+popcc", "--out=out")
    for text in (done.stdout, Path("out/report.html").read_text()):
        assert re.search(r"popcc.*wave.* follow a short description in another paper", text)
    assert "short description" not in run("--policy=cee").stdout


def test_variants_are_compared_by_name():
    scenario = write(
        "two.toml",
        'preset = "urban"\ncache.policy = "random"\n'
        '[variant.never]\n"policy.random.probability" = 0\n'
        '[variant.always]\n"policy.random.probability" = 1\n',
    )
    done = run("--policy=none,never,cee,always,cee+fifo", "--json", scenario=scenario)
    results = {it["policy"]: it["metrics"] for it in map(json.loads, done.stdout.splitlines())}
    assert results["never"] == results["none"] != results["cee"] == results["always"]
    assert [results["cee+fifo"]] == metrics(
        "urban", *SHORT, "cache.policy=cee", "cache.eviction=fifo"
    )


@pytest.mark.parametrize(
    "text, problem",
    [
        ('[variant.cee]\n"cache.capacity" = 1', "cannot be called `cee`"),
        ('[variant.mine]\n"cache.capacty" = 1', "`cache.capacity`"),
        ("variant = 3", "[variant.NAME]"),
    ],
)
def test_a_wrong_variant_is_refused_at_its_line(text, problem):
    message = refusal("run", write("bad.toml", f'preset = "urban"\n{text}\n'))
    assert problem in message and re.search(r"bad.toml:[23]", message)


def test_a_ranking_keeps_strategies_apart_and_puts_the_best_first():
    vary = ["cache.policy=[name-beacons,none,cee]", "forwarding.strategy=[v-ndn,adaptive]"]
    options = [f"--vary={it}" for it in vary]
    vndn("sweep", "urban", *options, "--engine=fast", "--out=out", *sets(*SHORT))
    table = vndn("report", "out", "--rank=hit_ratio").stdout
    names = [line.split("|")[1].strip() for line in table.splitlines() if line.startswith("| `")]
    assert {"`cee` under `v-ndn`", "`cee` ‡ under `adaptive`"} < set(names[:3])
    assert all(it.startswith("`none`") for it in names[3:]) and "Highest first" in table


def test_a_ranking_compares_each_policy_with_the_first_in_its_own_column():
    study = write(
        "all.toml",
        'scenario = ["urban", "fdc-urban"]\nruns = 2\n[vary]\n'
        '"cache.policy" = ["cee", "none", "name-beacons"]\n'
        '"forwarding.strategy" = ["v-ndn", "flooding"]\n',
    )
    vndn("sweep", study, "--engine=fast", "--out=out", *sets(*SHORT))
    runs = rows(Path("out/results.csv").read_text())
    assert len(runs) == 2 * 2 * (2 * 2 + 1)

    def typical(policy, strategy):
        key = ("fdc-urban", policy, strategy)
        return statistics.geometric_mean(
            float(it["data_sent"])
            for it in runs
            if (it["scenario"], it["policy"], it["strategy"]) == key
        )

    table = vndn("report", "out", "--rank=data_sent,requests").stdout
    cells = {
        it[1].strip(): it[2:-1]
        for it in (line.split("|") for line in table.splitlines())
        if len(it) > 1
    }
    assert cells["Policy"][3].strip() == "fdc-urban, flooding"
    assert (
        f"{100 * (typical('none', 'flooding') / typical('cee', 'flooding') - 1):+.0f}% ("
        in cells["`none`"][3]
    )
    own = cells["`name-beacons` † under `name-beacons`"]
    assert (
        f"{100 * (typical('name-beacons', 'name-beacons') / typical('cee', 'v-ndn') - 1):+.0f}% ("
        in own[2]
    )
    assert own[3].strip() == ""
    assert "`data_sent`" in refusal("report", "out", "--rank=data_snet")


def test_reports_of_invalidations_may_not_leave_a_gap():
    keys = ["cache.expiry=ignore", "consistency.method=invalidate", "consistency.report_period=30"]
    assert "raise `consistency.report_window`" in refusal("run", "urban", *sets(*keys))


def test_each_variants_groups_are_shown_with_their_sizes():
    keys = ["variant.few.group.vehicles.share=0.1", "variant.many.group.vehicles.share=0.9"]
    done = vndn("run", "urban", "--engine=fast", "--policy=cee,few,many", *sets(*SHORT, *keys))
    assert "Group vehicles, of 2 to 18 nodes" in done.stdout
