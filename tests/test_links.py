"""The LTE-V2X sidelink, and base stations."""

import json
import statistics

import pytest
from checkout import NEEDS_NDNSIM
from program import SMALL, check_logs, mean, metrics, refusal, sets, vndn

SIDELINK = "radio.technology=lte-v2x"
HYBRID = "forwarding.strategy=hybrid"
SHORT = [*SMALL[:3], "duration=8", "warmup=1", "cache.policy=cee"]
ENGINES = ["ns3", pytest.param("ndnsim", marks=NEEDS_NDNSIM)]


# Gonzalez-Martin, Sepulcre, Molina-Masegosa, Gozalvez (2019): simulated, at 100 to 500 m.
@pytest.mark.parametrize(
    "per_km, subchannels, published, most_gap",
    [
        (100, 4, [0.980, 0.968, 0.916, 0.715, 0.331], 0.025),
        (300, 4, [0.924, 0.844, 0.673, 0.451, 0.197], 0.025),
        (300, 2, [0.898, 0.734, 0.461, 0.244, 0.087], 0.045),
    ],
)
def test_the_sidelink_follows_the_published_curves(per_km, subchannels, published, most_gap):
    settings = [f"mobility.vehicles={5 * per_km}", f"sidelink.subchannels={subchannels}"]
    done = vndn("channel", "check-lte-v2x", "--json", *sets(*settings, "duration=5"))
    curve = json.loads(done.stdout)
    ours = dict(zip(curve["distance_m"], curve["delivery_ratio"], strict=True))
    gaps = [abs(ours[100 * step] - it) for step, it in enumerate(published, 1)]
    assert statistics.mean(gaps) < most_gap


@pytest.mark.parametrize("engine", ENGINES)
@pytest.mark.parametrize(
    "settings",
    [
        [SIDELINK, "workload.rate=8"],
        [SIDELINK, "forwarding.strategy=adaptive", "node.processing=0.0005"],
        [SIDELINK, "application.awareness.period=etsi", "workload.rate=8", "mobility.live=true"],
        [HYBRID, "cellular.replaces_rsu=true"],
        [HYBRID, SIDELINK, "cellular.stations=[[100,100],[400,400]]", "cellular.replaces_rsu=true"],
    ],
    ids=lambda it: it[1],
)
def test_the_engines_agree(engine, settings):
    ours, fast = (
        metrics("transient", *SHORT, *settings, engine=it, runs=2) for it in (engine, "fast")
    )
    for metric in ("on_time_ratio", "airtime_s", "cellular_bytes"):
        if metric != "cellular_bytes" or HYBRID in settings:
            assert mean(ours, metric) == pytest.approx(mean(fast, metric), rel=0.1), metric
            assert mean(ours, metric) > 0


def test_the_logs_cover_both_links():
    check_logs("transient", "fast", *SHORT, HYBRID, SIDELINK)


def test_stores_and_time_keep_demand_off_the_cell():
    def offload(*settings):
        [found] = metrics(
            "transient", "duration=40", HYBRID, "cellular.replaces_rsu=true", *settings
        )
        assert found["on_time_ratio"] > 0.99
        return found["offload_ratio"]

    assert offload("cache.policy=none", "strategy.hybrid.nearby=false") < 0.005
    assert offload("cache.policy=cee", "workload.deadline=0.2") + 0.05 < offload("cache.policy=cee")


@pytest.mark.parametrize(
    "settings, words",
    [
        ([SIDELINK, "forwarding.strategy=neighbour-table"], "needs unicast"),
        ([SIDELINK, "radio.edca=true"], "needs access categories"),
        ([SIDELINK, "radio.dcc=adaptive"], "needs congestion control"),
        ([SIDELINK, "radio.rate_mbps=12"], "has no effect under this `radio.technology`"),
        ([SIDELINK, "sidelink.subchannels=7"], "must be one of"),
        (["radio.technology=nr-v2x"], "lte-v2x"),
        ([HYBRID, "cellular.policy=hamlet-or-so"], "unknown policy"),
        ([HYBRID, "cellular.policy=ccmp"], "a base station has none"),
        (["cellular.replaces_rsu=true"], "no content exists"),
        (["cellular.enabled=true", "rsu=[{x=0,y=0,region=1}]"], "base stations of their own"),
    ],
)
def test_what_a_link_lacks_is_refused_with_its_cause(settings, words):
    assert words in refusal("run", "transient", "--engine=fast", *sets(*SHORT, *settings))


def test_data_from_a_base_station_is_verified_too():
    direct = [
        *SHORT,
        HYBRID,
        "strategy.hybrid.nearby=false",
        "cache.policy=none",
        "workload.rate=2",
    ]
    [plain], [slow] = (metrics("transient", *direct, *it) for it in ([], ["security.verify=0.05"]))
    assert slow["delay_median_s"] == pytest.approx(plain["delay_median_s"] + 0.05, abs=0.002)


@pytest.mark.parametrize(
    "settings, words",
    [
        (["cellular.enabled=true"], "no Interest has gone to a base station"),
        ([HYBRID, "workload.retries=2"], "may give up before"),
    ],
)
def test_a_misleading_use_of_the_cells_gets_a_warning(settings, words):
    assert words in vndn("run", "transient", "--engine=fast", *sets(*SHORT, *settings)).stderr


@NEEDS_NDNSIM
def test_the_sidelink_has_no_pcap():
    command = ["run", "transient", "--engine=ndnsim", "--pcap=x.pcap", *sets(*SHORT, SIDELINK)]
    assert "`radio.technology` sends none" in vndn(*command, code=2).stderr
