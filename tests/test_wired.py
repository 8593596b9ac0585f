"""Wired topologies, on cases worked by hand."""

import json

import pytest
from program import CASES, metrics, refusal, sets, vndn, write

# A producer, three caches in a line, and a consumer. Two spurs make the middle cache central.
NODES = ["p", "c1", "c2", "c3", "u", "s1", "s2"]
EDGES = [("p", "c1"), ("c1", "c2"), ("c2", "c3"), ("c3", "u"), ("c2", "s1"), ("c2", "s2")]
GRAPH = "\n".join(
    [
        '<graphml><key id="d0" for="node" attr.name="Internal"/><graph>',
        *(f'<node id="{it}"><data key="d0">{int(it != "p")}</data></node>' for it in NODES),
        *(f'<edge source="{a}" target="{b}"/>' for a, b in EDGES),
        "</graph></graphml>",
    ]
)
SCENARIO = """# Zürich
duration = 5.5
[wired]
topology = "line.graphml"
consumers = ["u"]
[content]
catalog = 1
chunks = 1
freshness = "never"
[workload]
rate = 1
arrivals = "periodic"
"""


def five_requests(policy, scenario=SCENARIO, graph=GRAPH, runs=1):
    write("line.graphml", graph)
    return metrics(write("line.toml", scenario), f"cache.policy={policy}", runs=runs)


@pytest.mark.parametrize(
    "policy, hops",
    [
        ("none", [4, 4, 4, 4, 4]),
        ("cee", [4, 1, 1, 1, 1]),
        ("lcd", [4, 3, 2, 1, 1]),
        ("cl4m", [4, 2, 1, 1, 1]),
    ],
)
def test_copies_land_where_each_policy_puts_them(policy, hops):
    [run] = five_requests(policy)
    assert run["hops_mean"] == pytest.approx(sum(hops) / 5)
    assert run["path_stretch"] == pytest.approx(sum(hops) / 20)
    one_way_ms = [2 * count + 32 * (count == 4) for count in hops]
    assert run["delay_mean_s"] == pytest.approx(2 * sum(one_way_ms) / 5000)
    # Each crossing of the three internal links is 150 bytes one way and 1,500 the other.
    assert run["link_load"] == pytest.approx(sum(min(it, 3) for it in hops) * 1650 / 6 / 5.5)


def test_random_choice_draws_one_of_the_caches_below_the_provider():
    runs = five_requests("random-choice", SCENARIO.replace("5.5", "2.5"), runs=300)
    second_hops = [round(2 * run["hops_mean"] - 4) for run in runs]
    assert all(75 <= second_hops.count(hops) <= 125 for hops in (1, 2, 3))


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "utf-8"])
def test_files_read_alike_however_they_were_saved(encoding):
    def saved(text):
        return text.replace("\n", "\r\n").replace("c2", "Zürich").encode(encoding)

    scenario = saved(SCENARIO.replace("[content]", "[Content]").replace("never", "Never"))
    assert five_requests("lcd", scenario, saved(GRAPH)) == five_requests("lcd")


@pytest.mark.parametrize(
    "graph, words",
    [
        (GRAPH[:-20], "cut off"),
        (GRAPH.replace('target="u"', 'target="x"'), "`x`, which is no node"),
        (GRAPH.replace('<edge source="c1" target="c2"/>', ""), "no path"),
        ("<graphml>" + "<a>" * 100, "limit"),
        ("<fcd-export/>", "not GraphML"),
    ],
)
def test_a_bad_graph_is_refused(graph, words):
    write("line.graphml", graph)
    message = refusal("run", write("line.toml", SCENARIO))
    assert "line.graphml" in message and words in message


def test_a_delay_under_another_name_gets_a_warning():
    key = '<key id="d9" for="edge" attr.name="latency"/><graph>'
    write("line.graphml", GRAPH.replace("<graph>", key))
    assert "`latency` is not read" in vndn("run", write("line.toml", SCENARIO)).stderr


def one_request(topology, *settings):
    """Its delay in milliseconds, and what was said about it."""
    write("line.toml", SCENARIO.replace('consumers = ["u"]', "").replace("5.5", "1.5"))
    options = sets(f"wired.topology={topology}", "cache.policy=none", *settings)
    done = vndn("run", "line.toml", "--json", *options)
    return round(1e3 * json.loads(done.stdout)["metrics"]["delay_mean_s"], 3), done.stderr


@pytest.mark.parametrize("name", ["n2", "Southtown", "SOUTHTOWN"])
def test_a_label_names_its_node(name):
    assert one_request(CASES / "topologies/labels.graphml", f"wired.producers=[{name}]") == (72, "")


def test_entities_in_ids_and_labels_are_read_and_a_shared_label_is_refused():
    graph = (CASES / "topologies/labels.graphml").read_text()
    write("a.graphml", graph.replace("n2", "R&amp;D").replace("Northtown", "A&amp;B"))
    assert one_request("a.graphml", 'wired.producers=["R&D"]', 'wired.consumers=["A&B"]')[0] == 72
    write("b.graphml", graph.replace("Midtown", "Southtown"))
    settings = sets("wired.topology=b.graphml", "wired.producers=[Southtown]")
    assert "such as n1, n2" in refusal("run", "line.toml", *settings)


@pytest.mark.parametrize("delay, expected", [("7ms", 24), ("0.007s", 24), ("7000US", 24), ("", 20)])
def test_an_annotated_topology_has_its_own_delays(delay, expected):
    text = (CASES / "topologies/annotated.txt").read_text().replace("7ms 20", delay)
    found, said = one_request(write("topo.txt", text), "wired.producers=[s1]")
    assert found == expected and "no bandwidth limit" in said


def test_rocketfuel_maps_and_latencies():
    others = "3 @Elsewhere (1) -> <2> =c.example r1\n-4 =d.example r1\n"
    write("map.cch", (CASES / "topologies/rocketfuel.cch").read_text() + others)
    assert one_request("map.cch", "wired.producers=[b.example]") == (68, "")
    write("latencies.intra", "A,+CA1 B,+NY2 3\nB,+NY2 A,+CA1 3\nB,+NY2 C,+DC3 4.5\n")
    assert one_request("latencies.intra", 'wired.producers=["C,+DC3"]') == (15, "")


def test_missing_roles_are_added_and_a_stray_part_is_left_out_and_each_is_said():
    edges = ["ab", "bc", "ca", "xy"]
    nodes = "".join(f'<node id="{it}"/>' for it in "abcxy")
    links = "".join(f'<edge source="{a}" target="{b}"/>' for a, b in edges)
    delay, said = one_request(
        write("ring.xml", f"<graphml><graph>{nodes}{links}</graph></graphml>")
    )
    assert delay in (72, 76)
    for words in ["attached to `a`", "each cache: `a`, `b`, `c`", "`x`, `y`, so they take no part"]:
        assert words in said


@pytest.mark.parametrize(
    "text, words",
    [
        ("graph [\n node [ id 0 ]\n]\n", "give GraphML"),
        ("router\na\nlink\na b 1Mbps 1 1ms\n", "net.txt:4: a link leads to `b`"),
        ("router\na\nb\nlink\na b 1Mbps 1 1parsec\n", "net.txt:5: `1parsec` is not a delay"),
        ("router\na\nb\n", "no link"),
        ("1 @A (1) -> <2> =a r0\n2 @B (1) -> <", "net.txt:2"),
    ],
)
def test_a_bad_topology_is_refused(text, words):
    assert words in refusal("run", "wired-tree", *sets(f"wired.topology={write('net.txt', text)}"))


@pytest.mark.parametrize(
    "load",
    [
        ["workload.rate=3000", "content.chunks=1"],
        [
            "workload.rate=500",
            "workload.arrivals=periodic",
            "content.chunks=4",
            "workload.window=2",
        ],
        ["workload.rate=500", "content.chunks=5", "workload.window=auto", "content.freshness=0.2"],
    ],
)
def test_round_trips_give_the_results_of_the_forwarders(load):
    """A log needs each node's PIT. Most Interests here meet another for their name."""
    listed = json.loads(vndn("policies", "--json").stdout)
    on_wires = [it for it in listed if "wired" in (it["needs"] or "wired")]
    policies = [it["name"] for it in on_wires if it["kind"] == "admission"]
    assert len(policies) > 20
    small = ["duration=2", "warmup=0.5", "content.catalog=40", "cache.capacity=4"]
    command = ["run", "wired-tree", "--json", "--policy", ",".join(policies)]
    command += sets(*small, "cache.expiry=period", *load)
    assert vndn(*command).stdout == vndn(*command, "--log", "--out=out").stdout
