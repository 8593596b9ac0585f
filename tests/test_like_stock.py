"""In a user's own ndnSIM scenario, our face does what the rest of ndnSIM expects of a face."""

import csv
import re
import statistics

import pytest
from checkout import NEEDS_NDNSIM, compiled
from program import write

pytestmark = NEEDS_NDNSIM


@pytest.fixture(scope="module")
def play(tmp_path_factory):
    return compiled("like-stock.cc", tmp_path_factory.mktemp("stock"))


@pytest.mark.parametrize("strategy", ["v-ndn", "flooding", "adaptive"])
@pytest.mark.parametrize("middle_listens", [0, 1])
def test_a_localhop_interest_goes_one_hop_once(play, strategy, middle_listens):
    counts = play("localhop", faces="vvv", strategy=strategy, number=middle_listens)
    assert (counts.get("heard1", 0), counts.get("heard2", 0)) == (middle_listens, 0)
    assert (counts["frames0"], counts.get("frames1", 0)) == (1, 0)


@pytest.mark.parametrize("faces", ["v", "vv"])
def test_only_the_cheapest_wire_gets_an_interest(play, faces):
    counts = play("costs", faces=faces)
    assert (counts["delivered"], counts.get("dear", 0)) == (1, 0) and counts["cheap"] > 0


def test_a_bystander_does_not_pass_on_localhop_data(play):
    counts = play("answered", faces="vvv")
    assert (counts["delivered"], counts.get("frames2", 0)) == (1, 0)


@pytest.mark.parametrize("faces", ["v", "vv"])
def test_a_wire_that_costs_as_much_as_the_radio_gets_the_interest(play, faces):
    assert play("tie", faces=faces)["delivered"] == 1


def test_global_routing_does_not_take_the_channel_for_a_link(play):
    counts = play("global")
    assert (counts["routed0"], counts["routed1"]) == (0, 1)


def test_the_face_is_found_by_its_device(play):
    counts = play("face-of-device")
    assert (counts.get("found"), counts["added"], counts["delivered"]) == (1, 0, 1)


@pytest.mark.parametrize(
    "faces, wires", [("vvv", 0), ("vvv", 2), ("svv", 0), ("svv", 2), ("vvs", 0)]
)
def test_a_consumer_sees_the_hops_on_radio_and_wires(play, faces, wires):
    assert play("hops", faces=faces, number=wires)["hops"] == 2 + wires


def test_a_policy_sees_the_hops_on_wires_too(play):
    policy = """import vndn
class P(vndn.Admission):
    needs = ("hops",)
    def on_data(self, data):
        print("node", self.site.id, "hops", data.hops)
        return 0
"""
    said = play("hops", faces="vv", number=2, policy=write("p.py", policy) + ":P")["said"]
    assert "node 0 hops 3" in said


def sent(node):
    """The Interests and Data that L3RateTracer has counted on a node's radio."""
    with open("rates.txt") as file:
        rows = [it for it in csv.DictReader(file, delimiter="\t") if "radio" in it["FaceDescr"]]
    kinds = ("OutInterests", "OutData")
    return sum(
        int(it["PacketRaw"]) for it in rows if it["Node"] == str(node) and it["Type"] in kinds
    )


@pytest.mark.parametrize("produces", [0, 1])
def test_the_rate_tracer_counts_what_went_on_the_air(play, produces):
    counts = play("tracer", faces="vvv", number=produces)
    assert [sent(node) for node in range(3)] == [counts.get(f"frames{it}", 0) for it in range(3)]
    assert sum(map(sent, range(3))) >= 4 and "L3RateTracer" not in counts["said"]


def test_the_rate_tracer_is_said_to_miss_messages(play):
    assert "MacTx" in play("tracer", strategy="adaptive", number=1)["said"]
    assert "MacTx" not in play("load", strategy="adaptive")["said"]


@pytest.mark.parametrize("mode, mbps", [("OfdmRate6Mbps", 6), ("OfdmRate24Mbps", 24)])
def test_the_bit_rate_is_the_devices(play, mode, mbps):
    policy = """import vndn
class P(vndn.Admission):
    needs = ("channel_usage",)
    def on_data(self, data):
        if self.site.id == 0 and 2 < data.now < 4:
            print("usage", data.channel_usage)
        return 0
"""
    counts = play("load", mode=mode, policy=write("p.py", policy) + ":P")
    usage = statistics.mean(map(float, re.findall(r"usage (\S+)", counts["said"])))
    # 50 Data a second, each with a preamble of 40 µs and 36 bytes of MAC.
    expected = 50 * (40e-6 + 8 * (counts["longest"] + 36) / (mbps * 1e6))
    assert usage == pytest.approx(expected, rel=0.05)


@pytest.mark.parametrize("lifetime_ms", [1000, 2000, 5400])
def test_adaptive_asks_for_as_long_as_the_interest_lives(play, lifetime_ms):
    last_ms = play("lifetime", strategy="adaptive", number=lifetime_ms)["lastNamedMs0"] - 500
    assert 0.6 * lifetime_ms < last_ms <= lifetime_ms + 50 and (
        lifetime_ms < 4000 or last_ms > 4100
    )
