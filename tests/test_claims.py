"""`vndn claims`, on shortened runs. Rust tests hold the docs' page to its stored results."""

import json
import statistics
from pathlib import Path

import pytest
from program import refusal, rows, sets, vndn, write

SHORT = ["--paper=regions", "--out=out", "--runs=2", *sets("duration=8", "warmup=0")]
CHAIN = """<graphml><key attr.name="Internal" for="node" id="i"/><graph>
<node id="p"><data key="i">0</data></node><node id="a"/><node id="b"/><node id="c"/>
<edge source="p" target="a"/><edge source="a" target="b"/><edge source="b" target="c"/>
</graph></graphml>"""


def test_a_claim_is_worked_out_from_the_runs_and_a_second_start_makes_only_what_is_missing():
    write("chain.graphml", CHAIN)
    first = vndn("claims", *SHORT, "--garr=chain.graphml", "--json")
    verdicts = [json.loads(line) for line in first.stdout.splitlines()]
    key = ("The whole grid", "link_load", "lcd")
    [claim] = [it for it in verdicts if (it["reading"], it["metric"], it["against"]) == key]
    runs = rows(Path("out/regions/garr/results.csv").read_text())
    ratios = []
    for seed in "12":
        ccp, lcd = (
            sum(
                float(it["link_load"])
                for it in runs
                if (it["policy"], it["seed"]) == (policy, seed)
            )
            for policy in ("ccp", "lcd")
        )
        ratios.append(ccp / lcd)
    assert claim["mean"] == pytest.approx(statistics.geometric_mean(ratios) - 1, abs=1e-4)
    assert (claim["published"], claim["points"], claim["runs"]) == ({"change": -0.0676}, 24, 2)
    page = Path("out/reproduction.md").read_text()
    assert "--runs 2 --set duration=8 --set warmup=0" in page and "not run" not in page
    assert "not the papers' settings: every run has `duration=8`, `warmup=0`" in page

    next(Path("out/regions/garr/runs").iterdir()).unlink()
    again = vndn("claims", *SHORT, "--garr=chain.graphml", "--json")
    assert "regions/garr: 287 of 288 runs are done" in again.stderr
    assert (again.stdout, Path("out/reproduction.md").read_text()) == (first.stdout, page)


def test_without_the_topology_its_columns_say_so():
    done = vndn("claims", *SHORT)
    assert "regions/garr is left out; it needs --garr" in done.stderr
    assert "| not run |" in Path("out/reproduction.md").read_text()


def test_mistakes_are_refused_before_the_first_run():
    assert "`dante`" in refusal("claims", "--out=out", "--paper=dnate")
    assert "nowhere.graphml" in refusal("claims", *SHORT, "--garr=nowhere.graphml")
    write("out/reproduction.md", "mine")
    assert "did not write this file" in refusal("claims", *SHORT)
    assert not Path("out/regions").exists()
