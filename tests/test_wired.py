"""Wired topologies, on cases worked by hand."""

import pytest
from program import metrics, refusal, vndn, write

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


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "cp1252"])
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
