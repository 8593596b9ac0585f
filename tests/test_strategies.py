"""Choosing and comparing forwarding strategies."""

import functools
import json
from pathlib import Path

import pytest
from program import SMALL, mean, metrics, refusal, rows, sets, vndn, write

SHORT = ["duration=10", *SMALL]
ON_ROADS = ["v-ndn", "flooding", "provider-aware", "geographic", "neighbour-table", "adaptive"]
ON_ROADS += ["cclf", "dadt"]


def listed(command):
    return {it["name"]: it for it in json.loads(vndn(command, "--json").stdout)}


def test_strategies_and_policies_are_listed_apart():
    strategies = listed("strategies")
    assert set(ON_ROADS) <= set(strategies) and not set(ON_ROADS) & set(listed("policies"))
    assert "interest_jitter" in strategies["flooding"]["settings"]


def test_strategies_are_crossed_with_policies_and_compared_in_pairs():
    schemes = ["--policy", "cee,dante", "--strategy", "v-ndn,Flooding"]
    done = vndn(
        "run", "urban", "--engine=fast", *schemes, "--runs=2", "--out=out", "--json", *sets(*SHORT)
    )
    pairs = [(it["policy"], it["strategy"]) for it in map(json.loads, done.stdout.splitlines())]
    assert pairs[::2] == [(p, s) for s in ("v-ndn", "flooding") for p in ("cee", "dante")]
    assert [
        (it["policy"], it["strategy"]) for it in rows(Path("out/results.csv").read_text())
    ] == pairs
    assert "cee, flooding against cee, v-ndn" in Path("out/report.html").read_text()


def test_a_study_has_a_line_for_each_strategy():
    vary = '[vary]\n"cache.capacity" = [5, 20]\n"forwarding.strategy" = ["v-ndn", "geographic"]\n'
    study = write("study.toml", f'scenario = "urban"\nruns = 2\n{vary}')
    held = [it for it in SHORT if "capacity" not in it]
    vndn("sweep", study, "--engine=fast", "--out=out", *sets(*held))
    assert "geographic against v-ndn" in Path("out/report.html").read_text()


@functools.cache
def runs(strategy, engine):
    """Without caches, so that every chunk takes the whole way."""
    settings = [*SHORT, "cache.policy=none", f"forwarding.strategy={strategy}"]
    return metrics("urban", *settings, engine=engine, runs=4)


@pytest.mark.parametrize("engine", ["fast", "ns3"])
@pytest.mark.parametrize("strategy", ON_ROADS)
def test_each_delivers_over_several_hops(strategy, engine):
    ours = runs(strategy, engine)
    assert mean(ours, "completion_ratio") > 0.9 and mean(ours, "hops_mean") > 1.1


@pytest.mark.parametrize("engine", ["fast", "ns3"])
@pytest.mark.parametrize(
    "thrifty, wasteful",
    [
        ("v-ndn", "flooding"),
        ("provider-aware", "flooding"),
        ("geographic", "v-ndn"),
        ("neighbour-table", "v-ndn"),
        ("adaptive", "v-ndn"),
    ],
)
def test_knowing_more_saves_frames(thrifty, wasteful, engine):
    saving, wasting = (mean(runs(it, engine), "frames_sent") for it in (thrifty, wasteful))
    assert saving < 0.8 * wasting


@pytest.mark.parametrize("engine", ["fast", "ns3"])
def test_airtime_is_the_length_of_the_frames(engine):
    """One Interest and one Data for each chunk, beside an RSU, at 6 Mbit/s on 10 MHz."""
    trace = write("t.csv", "time,id,x,y\n0,a,0,0\n20,a,1,0\n")
    settings = [
        f"mobility.trace={trace}",
        "rsu=[{x=10,y=0}]",
        "workload.consumers=1",
        "duration=10",
    ]
    quiet = ["workload.rate=1", "content.chunks=1", "cache.capacity=0", "radio.fading=none"]
    [run] = metrics(
        "urban",
        *settings,
        *quiet,
        "cache.policy=cee",
        "forwarding.strategy=flooding",
        engine=engine,
    )

    def frame_s(size):
        # 36 bytes of MAC and LLC, and 22 bits of service and tail, in symbols of 48 bits.
        return 40e-6 + 8e-6 * ((8 * (size + 36) + 22) / 48 + 0.5)

    # An Interest has 33 to 37 bytes, by the digits of its content.
    pair_s = frame_s(35) + frame_s(run["data_bytes_mean"])
    assert run["frames_sent"] == 2 * run["chunks_delivered"] > 0
    assert run["airtime_s"] == pytest.approx(
        run["chunks_delivered"] * pair_s, abs=8e-6 * run["chunks_delivered"]
    )


@pytest.mark.parametrize(
    ("arguments", "said"),
    [
        (["urban", "--strategy=floding"], "did you mean `flooding`"),
        (["urban", "--strategy=v-ndn,vndn"], "--strategy names `v-ndn` twice"),
        (["wired-tree", "--strategy=flooding"], "needs a road"),
        (["urban", "--strategy=flooding", "--policy=c-cocach"], "cluster-caching"),
        (["urban", "--strategy=flooding", "--set=strategy.flooding.data_jitter=-1"], "data_jitter"),
    ],
)
def test_a_wrong_choice_names_the_fix(arguments, said):
    assert said in refusal("run", "--engine=fast", *arguments)
