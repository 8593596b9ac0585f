"""What the channel allows, and why requests fail."""

import json
from pathlib import Path

import pytest
from program import SMALL, metrics, refusal, rows, sets, vndn, write

CAUSES = ["no_path", "consumer_left", "out_of_retries", "run_ended"]


def standing(*places, until=10):
    lines = [f"{time},v{id},{x},0\n" for time in (0, until) for id, x in enumerate(places)]
    trace = write("t.csv", "time,id,x,y\n" + "".join(lines))
    periodic = [
        "workload.arrivals=periodic",
        "workload.rate=1",
        f"workload.consumers={len(places)}",
    ]
    return [f"mobility.trace={trace}", "rsu=[{x=0,y=0}]", "duration=10", *periodic]


def bounds(*settings):
    return json.loads(vndn("bounds", "urban", "--json", *sets(*settings)).stdout)


def test_without_fading_the_least_transmissions_are_the_hops():
    # The radio reaches 289 m: 1, 2 and 3 hops, and one vehicle that is cut off. Each asks twice.
    found = bounds(*standing(200, 400, 600, 2000), "radio.fading=none", "duration=8.5")
    expected = {"requests": 8, "path_ratio_bound": 0.75, "data_per_chunk_bound": 2.0}
    assert expected.items() <= found.items()


def test_whoever_hears_best_relays():
    # ns-3 delivers these shares at 200 and 400 m. Either vehicle may relay for the other.
    near, far = 0.581, 0.143
    to_near = (1 + (1 - near) * far / near) / (1 - (1 - near) * (1 - far))
    to_far = (1 + (1 - far) * near / near) / (1 - (1 - far) * (1 - near))
    found = bounds(*standing(200, 400), "duration=8.5")["data_per_chunk_bound"]
    assert found == pytest.approx((min(to_near, 1 / near) + to_far) / 2, rel=0.02)


# A Data of 1,071 bytes takes 1.52 ms, so one channel carries 658 a second.
@pytest.mark.parametrize(
    "places, settings, expected",
    [
        # Nine requests in ten need one transmission.
        ([200], ["cache.capacity=0"], 658 / 0.9),
        ([200], ["cache.capacity=0", "content.chunks=10"], 65.8 / 0.9),
        # Half need two, which the RSU both senses. The late tenth is among those.
        ([200, 400], ["cache.capacity=0"], 658 / (0.5 + 0.4 * 2)),
        # The store holds half of the catalog, and each of those 500 is fetched once in 8.5 s.
        ([200], ["cache.capacity=500", "content.freshness=never"], (658 - 500 / 8.5) / 0.4),
        # It holds all, and each of the 1,000 is renewed in every half second with a request:
        # 2,000 (1 - exp(-x / 2,000)) - 0.1 x = 658.
        ([200], ["cache.capacity=1000", "content.freshness=0.5"], 943),
    ],
)
def test_the_bound_on_capacity_equals_a_count_of_airtime(places, settings, expected):
    even = ["content.chunks=1", "content.catalog=1000", "workload.zipf=0", "duration=8.5"]
    found = bounds(*standing(*places), "radio.fading=none", *even, *settings)
    assert found["capacity_bound"] == pytest.approx(expected, rel=0.02)


def test_the_log_says_how_far_the_producer_was():
    vndn("run", "urban", "--engine=fast", "--log", "--out=out", *sets(*standing(120, -250)))
    [log] = Path("out/logs").glob("*/requests.csv")
    found = {(it["node"], it["distance_m"]) for it in rows(log.read_text())}
    assert found == {("1", "120"), ("2", "250")}


def test_wires_have_no_such_bounds():
    assert "need a road" in refusal("bounds", "wired-tree")


@pytest.mark.parametrize(
    ("cause", "place", "until", "settings"),
    [
        ("no_path", 2000, 10, []),
        ("consumer_left", 100, 5, ["content.chunks=5000"]),
        ("out_of_retries", 400, 10, ["workload.retries=0"]),
        ("run_ended", 100, 10, ["content.chunks=5000"]),
    ],
)
def test_a_failure_is_counted_under_its_cause(cause, place, until, settings):
    [run] = metrics("urban", *standing(place, until=until), *settings)
    assert {it: run[f"failed_{it}"] for it in CAUSES} == {
        **dict.fromkeys(CAUSES, 0),
        cause: run["requests"],
    }
    assert run["requests"] >= 4


@pytest.mark.parametrize("window", ["1", "auto"])
def test_every_request_completes_or_has_a_cause(window):
    settings = ["duration=20", "warmup=5", "workload.retries=1", f"workload.window={window}"]
    [run] = metrics("urban", *SMALL, *settings, "mobility.length=1500")
    failed = sum(run[f"failed_{it}"] for it in CAUSES)
    assert 0 < failed == round(run["requests"] * (1 - run["completion_ratio"]))
