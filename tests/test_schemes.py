"""Every scheme as a user meets it: listed, explained, run, refused and ranked."""

import functools
import json
import os
import re
import statistics
from pathlib import Path

import pytest
from program import (
    COOPERATIVE,
    KEPT_CONSISTENT,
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
def test_each_policy_serves_from_its_copies_and_is_not_cee(settings, engine):
    ours = result(engine, *settings)
    assert ours["completion_ratio"] > 0.9 and ours["cache_served_ratio"] > 0.05
    rest = without(("cache.policy", "strategy.calud"), settings)
    assert ours != result(engine, "cache.policy=cee", *rest)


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


@pytest.mark.parametrize(
    "policy",
    ["mcd", "popcache", "wave", "freshness-cost", "age-rate", "tiered", "modulo", "cee+popcc"],
)
def test_those_that_need_no_radio_run_on_wires(policy):
    [result] = metrics("wired-tree", "duration=300", "warmup=100", f"cache.policy={policy}")
    assert result["completion_ratio"] > 0.99 and result["cache_served_ratio"] > 0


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
        ("cluster-200", ["consistency.method=invalidate", "content.freshness=5"], "RSUs"),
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
        assert re.search(r"After the description.*: popcc, wave\.", text)
    assert "After the description" not in run("--policy=cee").stdout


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
    assert {"`cee` under `v-ndn`", "`cee` under `adaptive`"} < set(names[:3])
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
