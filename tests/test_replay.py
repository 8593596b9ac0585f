"""`vndn replay`, against libCacheSim and Che's approximation."""

import json
import math
import random
from pathlib import Path

import libcachesim
import pytest
from program import CASES, refusal, rows, vndn, write


def zipf_log(contents, exponent, length, seed):
    weights = [rank**-exponent for rank in range(1, contents + 1)]
    return random.Random(seed).choices(range(1, contents + 1), weights, k=length), weights


def totals(log, *options):
    return json.loads(vndn("replay", log, "--json", *options).stdout)


@pytest.mark.parametrize(
    "eviction, peer", [("lru", "LRU"), ("fifo", "FIFO"), ("lfu", "LFU"), ("sieve", "Sieve")]
)
@pytest.mark.parametrize("exponent, capacity", [(0.6, 7), (0.8, 100), (1.2, 400)])
def test_hits_are_exactly_libcachesims(eviction, peer, exponent, capacity):
    log, _ = zipf_log(2000, exponent, 30_000, seed=capacity)
    cache = getattr(libcachesim, peer)(cache_size=capacity)
    expected = sum(cache.get(libcachesim.Request(obj_size=1, obj_id=content)) for content in log)
    write("log.txt", "\n".join(map(str, log)))
    ours = totals("log.txt", "--policy", "cee", "--capacity", capacity, "--eviction", eviction)
    assert (ours["requests"], ours["hits"]) == (len(log), expected)


def shifting_log(length, seed):
    """Popular contents that change every 5,000 requests, and now and then a scan."""
    log, _ = zipf_log(3000, 0.9, length, seed)
    return [
        10**6 + at if at % 9000 < 700 else content + 40 * (at // 5000)
        for at, content in enumerate(log)
    ]


def hits_of_peer(peer, log, capacity):
    cache, later, nexts = getattr(libcachesim, peer)(cache_size=capacity, hashpower=16), {}, []
    for at in reversed(range(len(log))):
        nexts.append(later.get(log[at], 2**63 - 1))
        later[log[at]] = at + 1
    requests = zip(log, reversed(nexts), strict=True)
    return sum(
        cache.get(libcachesim.Request(obj_id=it, next_access_vtime=next)) for it, next in requests
    )


@pytest.mark.parametrize(
    "eviction, peer, tolerance",
    [
        ("arc", "ARC", 0.002),
        ("s3-fifo", "S3FIFO", 0.002),
        ("belady", "Belady", 0),
        ("w-tinylfu", "WTinyLFU", 0.03),
    ],
)
@pytest.mark.parametrize(
    "log",
    [zipf_log(5000, 0.7, 60_000, 1)[0], zipf_log(5000, 1.1, 60_000, 2)[0], shifting_log(60_000, 3)],
    ids=["flat", "steep", "shifting"],
)
def test_the_adaptive_evictions_and_the_bound_match_libcachesim(eviction, peer, tolerance, log):
    write("log.txt", "\n".join(map(str, log)))
    done = vndn(
        "replay", "log.txt", f"--policy=cee+{eviction}", "--capacity=100,300,1000", "--json"
    )
    for ours in map(json.loads, done.stdout.splitlines()):
        assert ours["hits"] == pytest.approx(
            hits_of_peer(peer, log, ours["capacity"]), rel=tolerance
        )


def test_policies_and_capacities_are_compared_in_one_pass():
    text = "\n".join(map(str, zipf_log(2000, 0.8, 20_000, 1)[0]))
    policies = ["cee", "thompson", "cee+belady"]
    options = ["--policy", ",".join(policies), "--capacity=10,100,1000", "--out=out"]
    # A pipe can be read only once.
    table = vndn("replay", "/dev/stdin", *options, input=text).stdout
    kept = rows(Path("out/results.csv").read_text())
    assert [(it["policy"], it["capacity"]) for it in kept] == [
        (p, c) for p in policies for c in ("10", "100", "1000")
    ]
    for row in kept:
        alone = totals(
            write("log.txt", text), "--policy", row["policy"], "--capacity", row["capacity"]
        )
        assert alone["hits"] == int(row["hits"]) and f"{alone['hit_ratio']:.4f}" in table
    assert "cee+belady" in Path("out/plots/hit_ratio.svg").read_text()
    assert "one policy" in refusal("replay", "log.txt", *options[:3], "--decisions")


def test_a_lone_lru_cache_matches_ches_approximation():
    log, weights = zipf_log(5000, 0.8, 400_000, seed=1)
    total = sum(weights)
    shares = [weight / total for weight in weights]
    low, high = 0.0, 1e6
    for _ in range(50):
        time = (low + high) / 2
        held = sum(1 - math.exp(-share * time) for share in shares)
        low, high = (time, high) if held < 200 else (low, time)
    expected = sum(share * (1 - math.exp(-share * time)) for share in shares)
    write("log.txt", "\n".join(map(str, log)))
    assert totals("log.txt", "--policy", "lce", "--capacity", 200)["hit_ratio"] == pytest.approx(
        expected, abs=0.003
    )


LOG = "time,content,freshness,age\n0,a,60,50\n9.5,a,60,0\n20,a,60,0\n70,a,60,0\n"


@pytest.mark.parametrize(
    "expiry, hits, stale", [("ignore", 3, 2), ("period", 2, 1), ("residual", 2, 0)]
)
def test_expiry_decides_which_hits_are_stale(expiry, hits, stale):
    ours = totals(write("log.csv", LOG), "--policy", "cee", "--capacity", 1, "--expiry", expiry)
    assert (ours["hits"], ours["stale_hits"]) == (hits, stale)


def test_decisions_give_each_probability():
    write("log.csv", "content,hops,same_direction\na,2,1\na,2,1\nb,3,0\n")
    decisions = rows(
        vndn("replay", "log.csv", "--policy", "dante", "--capacity", 5, "--decisions").stdout
    )
    # b has half of a's requests, and A = 0.75 / 3.
    assert [(row["hit"], row["probability"]) for row in decisions] == [
        ("0", "1.0"),
        ("1", ""),
        ("0", "0.875"),
    ]


@pytest.mark.parametrize(
    "saved",
    [
        LOG.encode("utf-8-sig"),
        LOG.encode("utf-16"),
        LOG.replace(",a,", ",é,").encode(),
        LOG.replace("\n", "\r"),
        LOG.replace("\n", "\r\n"),
        LOG.replace(",", ";").replace(".", ","),
        LOG.replace(",", "\t"),
        LOG.replace(",", " "),
        LOG.replace(",", "::"),
        "# of one day\n# " + LOG.replace("20,a", "# a pause\n20,a"),
        LOG.replace("\n0,", "\n2024-02-29 23:59:30,")
        .replace("9.5,", "2024-02-29T23:59:39.5Z,")
        .replace("20,", "29.02.2024 23:59:50,")
        .replace("70,", "1709251240000,"),
        "Requests of one day\n\n" + LOG.title().replace("\n", "\n,,,\n"),
    ],
)
def test_a_log_reads_alike_however_it_was_saved(saved):
    ours = totals(write("log.csv", saved), "--policy", "cee", "--capacity", 1, "--expiry", "period")
    assert (ours["requests"], ours["hits"], ours["stale_hits"]) == (4, 2, 1)


@pytest.mark.parametrize(
    "log, columns, expected",
    [
        ((CASES / "logs/ratings.dat").read_text(), "content=2,time=4", (5, 3)),
        ((CASES / "logs/header.csv").read_text(), "", (3, 1)),
        ((CASES / "logs/comment.txt").read_text(), "", (3, 1)),
        ("#made by hand\n/a\n/b\n/a\n", "", (3, 1)),
        ("wanted\n1\n2\n1\n", "", (3, 1)),
        ("#cats\n#dogs\n#cats\n", "", (3, 1)),
        ("name\nage\nname\n", "", (3, 1)),
        ("content\nLock, Stock\nHeat\nLock, Stock\n", "", (3, 1)),
        ("userId,movieId,timestamp\n1,5,10\n2,5,11\n", "content=movieId,time=timestamp", (2, 1)),
        ("userId,movieId,timestamp\n1,5,10\n2,5,11\n", "content=2", None),
        ("userId,movieId,timestamp\n1,5,10\n2,5,11\n", "content=2,time=3", (2, 1)),
        ("1 /a 200\n2 /a 404\n", "content=2", (2, 1)),
    ],
)
def test_headers_and_comments_are_no_requests(log, columns, expected):
    options = [write("log", log), "--policy", "cee", "--capacity", 10, "--columns", columns]
    if expected is None:
        assert "time=timestamp" in refusal("replay", *options)
    else:
        assert tuple(totals(*options)[key] for key in ("requests", "hits")) == expected


def test_a_policy_keeps_the_eviction_that_it_is_made_of():
    log, _ = zipf_log(200, 1.0, 3000, seed=1)
    options = [write("log.txt", "\n".join(map(str, log))), "--capacity", 10, "--policy"]
    own = totals(*options, "expected-hits")
    assert own == totals(*options, "expected-hits", "--eviction", "fewest-expected-hits")
    assert own != totals(*options, "expected-hits", "--eviction", "lru") == totals(*options, "cea")


@pytest.mark.parametrize(
    "log, words",
    [
        ("time;content\n1,234;a\n", "ambiguous"),
        ("content,freshnes\na,1\n", "did you mean `freshness`"),
        ("content,hops\na,nan\n", "`hops`"),
        ("time,content,age\n1,a,0\n2,", "cut off"),
        ("<fcd-export/>", "a log is a CSV"),
        ("timestamp,content\n1,a\n", "--columns time=timestamp"),
        ("alice /a\nbob /a\n", "--columns"),
        ("/a\n" * 900 + "/b,7\n", "log.csv:901: `/b,7` has several fields"),
        ("user,item\n1,2\n", "its columns are user, item"),
        ((CASES / "logs/ratings.dat").read_text(), "4 columns, starting with `7::42::4::1000`"),
        ((CASES / "logs/thousands.csv").read_text(), "`1.200` is ambiguous"),
        ("0.5 a\n1.5 a\n", "a log is a CSV"),
        ('preset = "urban"\n', "a log is a CSV"),
        ("", "no request"),
    ],
)
def test_a_bad_log_is_refused(log, words):
    assert words in refusal("replay", write("log.csv", log), "--policy", "cee", "--capacity", 1)
