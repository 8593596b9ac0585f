"""Short-lived content: reuse against theory, deadlines, and presets that stack."""

import json
import math
from pathlib import Path

import pytest
from program import check_logs, metrics, refusal, rows, sets, vndn, write

SHORT = ["duration=25", "warmup=5"]
UNIQUE = ["workload.zipf=0", "content.catalog=1000000000"]


@pytest.mark.parametrize("engine", ["fast", "ns3"])
@pytest.mark.parametrize("strategy", ["v-ndn", "neighbour-table", "adaptive"])
def test_unique_names_are_never_reused(engine, strategy):
    settings = ["duration=6", "warmup=1", "workload.rate=8", "content.chunks=2", *UNIQUE]
    settings += ["workload.timeout=0.05", "cache.policy=cea", f"forwarding.strategy={strategy}"]
    [run] = metrics("transient", *settings, engine=engine)
    assert run["reuse_ratio"] == 0 and run["repair_ratio"] == run["cache_served_ratio"]
    assert run["repair_ratio"] > 0 or strategy != "v-ndn"


@pytest.mark.parametrize("more", [[], ["content.freshness=5"], ["workload.deadline=1"]])
def test_a_lossless_wire_repairs_nothing(more):
    busy = ["duration=200", "warmup=50", "content.catalog=50", "workload.rate=200"]
    [run] = metrics("wired-tree", *busy, "cache.capacity=10", "cache.expiry=period", *more)
    assert run["repair_ratio"] == 0 and run["reuse_ratio"] == run["cache_served_ratio"] > 0.2


def from_arrival(rate, lifetime, _):
    """Jung, Berger and Balakrishnan (2003): a miss is followed by rate × lifetime hits."""
    return rate * lifetime / (1 + rate * lifetime)


def from_production(rate, lifetime, stay):
    """A hit needs an earlier request for this version, at most Che's `stay` ago."""
    stay = min(stay, lifetime)
    late = 1 - math.exp(-rate * stay)
    return (stay - late / rate + (lifetime - stay) * late) / lifetime


@pytest.mark.parametrize(
    "expiry, hit, capacity",
    [
        ("period", from_arrival, 1000),
        ("residual", from_production, 1000),
        ("residual", from_production, 20),
    ],
)
def test_one_store_with_expiry_hits_as_che_says(expiry, hit, capacity):
    rate, lifetime = 30, 10
    shares = [1 / rank / sum(1 / it for it in range(1, 1001)) for rank in range(1, 1001)]
    # A content is held for the same share of the time in which a request would hit it.
    low, high = 0, lifetime
    for _ in range(30):
        stay = (low + high) / 2
        is_over = sum(hit(rate * it, lifetime, stay) for it in shares) > capacity
        low, high = (low, stay) if is_over else (stay, high)
    expected = sum(it * hit(rate * it, lifetime, stay) for it in shares)
    [run] = metrics(
        "wired-tree",
        *("wired.tree_depth=1", "wired.tree_branching=1", "wired.producer_delay=0.0001"),
        *("duration=4000", "warmup=100", f"workload.rate={rate}", "workload.zipf=1"),
        *("content.catalog=1000", f"content.freshness={lifetime}", "cache.policy=cee"),
        *(f"cache.expiry={expiry}", f"cache.capacity={capacity}"),
    )
    assert run["hit_ratio"] == pytest.approx(expected, abs=0.01)


def test_the_log_says_which_requests_missed_their_deadline():
    settings = [*SHORT, "workload.deadline=0.1"]
    check_logs("transient", "fast", *settings)
    [run], [log] = metrics("transient", *settings), Path("out/logs").glob("*/requests.csv")
    requests = rows(log.read_text())
    due = [it for it in requests if float(it["start_s"]) <= 24.9]
    assert run["on_time_ratio"] == sum(it["outcome"] == "completed" for it in due) / len(due)
    assert run["failed_deadline"] == sum(it["outcome"] == "deadline" for it in requests) > 50
    assert max(float(it["delay_s"] or 0) for it in requests) <= 0.1
    assert metrics("urban", "duration=10")[0]["on_time_ratio"] is None


@pytest.mark.parametrize("vehicles", [30, 140])
def test_every_vehicle_asks(vehicles):
    settings = sets(
        "duration=12", "warmup=0", "workload.consumer_rate=1", f"mobility.vehicles={vehicles}"
    )
    vndn("run", "road-reports", "--engine=fast", "--log", "--out=out", "--policy=cee", *settings)
    [log] = Path("out/logs").glob("*/nodes.csv")
    nodes = rows(log.read_text())
    assert {it["role"] for it in nodes} == {"vehicle"}
    assert sum(it["requests"] != "0" for it in nodes) >= 0.98 * vehicles
    assert sum(int(it["requests"]) for it in nodes) == pytest.approx(12 * vehicles, rel=0.15)


def test_the_load_follows_the_traffic_where_each_vehicle_has_a_rate():
    samples = (
        f"{t},{car},{5 * car + t},0\n" for t in range(21) for car in range(50 if t < 4 else 5)
    )
    trace = write("thinning.csv", "time,id,x,y\n" + "".join(samples))
    settings = ["duration=20", "warmup=5", "workload.consumer_rate=10"]
    [run] = metrics("transient", f"mobility.trace={trace}", *settings)
    assert run["requests"] == pytest.approx(5 * 10 * 15, rel=0.12)


def test_vehicles_produce_to_the_very_end():
    settings = ["duration=20.9", "warmup=20", "cache.policy=none", "forwarding.strategy=geographic"]
    assert metrics("road-reports", *settings)[0]["completion_ratio"] > 0.7


def test_bounds_count_the_way_to_the_vehicle_that_produces():
    def bounds(gap_m):
        samples = (f"{t},{car},{car * gap_m + t / 100},0\n" for t in range(101) for car in (0, 1))
        trace = write(f"{gap_m}.csv", "time,id,x,y\n" + "".join(samples))
        settings = sets(f"mobility.trace={trace}", "radio.fading=none")
        return json.loads(vndn("bounds", "road-reports", "--json", *settings).stdout)

    # Half of the requests are for the consumer's own place, and need no transmission.
    half = pytest.approx(0.5, abs=0.04)
    assert (bounds(100)["path_ratio_bound"], bounds(100)["data_per_chunk_bound"]) == (1, half)
    assert (bounds(900)["path_ratio_bound"], bounds(900)["data_per_chunk_bound"]) == (half, 0)


def test_a_place_in_the_name_costs_ten_bytes():
    [placed], [plain] = (
        metrics("road-reports", *SHORT, "forwarding.strategy=flooding", "cache.policy=cee", it)
        for it in ("content.place_in_name=true", "content.place_in_name=false")
    )
    assert placed["data_bytes_mean"] - plain["data_bytes_mean"] == pytest.approx(10, abs=0.1)
    assert "nearest-vehicle" in refusal("run", "transient", "--set=content.place_in_name=true")


def test_presets_stack_with_the_later_over_the_earlier():
    def scenario(name):
        vndn("run", name, "--engine=fast", "--out=out", *sets("duration=16"))
        return json.loads(Path("out/study.json").read_text())["points"][0]["scenario"]

    def keys(name):
        its = scenario(name)
        return its["mobility"]["speed_kmh"], its["cache"]["capacity"], its["workload"]["rate"]

    assert keys("transient+fdc-urban") == ([20, 40], 100, 30)
    assert keys("FDC-urban + transient") == ([20, 40], 20, 30)
    write("a+b.toml", 'preset = "transient+fdc-urban"\n[cache]\ncapacity = 7')
    write("mine.toml", "[cache]\ncapacity = 7")
    assert keys("a+b.toml") == ([20, 40], 7, 30)
    assert [keys(it)[1] for it in ("transient+mine.toml", "mine.toml+transient")] == [7, 20]
    vndn("sweep", "transient+highway", "--vary=duration=[16]", "--engine=fast", "--out=swept")
    assert json.loads(Path("swept/study.json").read_text())["title"] == "transient+highway"
    assert "`highway`" in refusal("run", "transient+hihgway")
    assert "name is missing" in refusal("run", "transient+")
    assert "c+d.toml" in refusal("run", "c+d.toml")
