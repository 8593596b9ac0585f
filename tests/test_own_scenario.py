"""AdHocHelper and PolicyHelper in a user's own ndnSIM scenario, beside the stock face."""

import pytest
from checkout import NEEDS_NDNSIM, compiled

pytestmark = NEEDS_NDNSIM


@pytest.fixture(scope="module")
def play(tmp_path_factory):
    return compiled("own-scenario.cc", tmp_path_factory.mktemp("own"))


@pytest.mark.parametrize("faces", ["vv", "vs", "sv", "vvs", "svv"])
@pytest.mark.parametrize("size", [4000, 8000])
def test_large_data_is_fragmented_and_reassembled_by_either_face(play, faces, size):
    counts = play("fetch", faces=faces, number=size)
    assert (counts["delivered"], counts["bytes"]) == (3, size)
    assert counts["longest"] <= 2296


def test_what_cannot_be_parsed_is_dropped(play):
    assert play("garbage")["delivered"] == 3


def test_a_nack_is_no_rebroadcast(play):
    # The stock node has no route, and so never acknowledges: the Interest and its 7 repeats.
    assert play("nack", faces="vs")["frames0"] == 8


def test_data_with_a_longer_name_settles_an_interest_that_can_be_a_prefix(play):
    counts = play("prefix", faces="vvv")
    assert [counts[it] for it in ["delivered", "frames0", "frames1", "frames2"]] == [1, 1, 2, 1]


def test_an_applications_hop_limit_holds(play):
    seven_hops = {"faces": "v" * 8}
    assert play("hop-limit", number=9, **seven_hops)["delivered"] == 1
    assert play("hop-limit", number=2, faces="vvvvv")["delivered"] == 0


def test_a_replaced_unsolicited_data_policy_is_mentioned(play):
    assert "unsolicited" in play("unsolicited", policy="cee")["said"]
    assert "unsolicited" not in play("fetch", policy="cee")["said"]


def test_a_refused_setting_is_forgotten(play):
    counts = play("refused-set")
    assert (counts["refusals"], counts["delivered"]) == (1, 3)


@pytest.mark.parametrize(
    "strategy", "flooding provider-aware geographic neighbour-table cclf dadt adaptive".split()
)
def test_each_strategy_carries_a_stock_producers_data(play, strategy):
    assert play("fetch", faces="vvvv", strategy=strategy, policy="cee")["delivered"] == 3


def test_adaptive_asks_for_many_segments_in_one_frame(play):
    counts = play("segments", faces="vvv", strategy="adaptive", policy="cee")
    assert counts["delivered"] == 40 and counts["frames0"] < 20
