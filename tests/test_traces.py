"""Every form of one trace gives the same vehicles in the same places."""

import gzip
import os
import subprocess
import sys
from pathlib import Path

import pytest
from program import CASES, facts, metrics, places, refusal, rows, vndn, write

TOOLS = Path(os.environ.get("SUMO_HOME", "/usr/share/sumo")) / "tools"


def sumo(program, *options):
    subprocess.run([program, "--xml-validation=never", *options], check=True, capture_output=True)


def test_sumos_own_exports_of_one_simulation_agree():
    sumo("netgenerate", "--grid", "--grid.number=3", "--offset.x=-150", "-o", "net.xml")
    write(
        "routes.xml",
        """<routes>
        <flow id="f" begin="30" end="60" period="3" from="A0B0" to="B2C2"/>
        <person id="walker" depart="31"><walk from="A0B0" to="B0C0"/></person>
        </routes>""",
    )
    write(
        "city.sumocfg",
        """<configuration><net-file value="net.xml"/><route-files value="routes.xml"/>
        <step-length value="0.5"/><default.speeddev value="0"/><end value="120"/>
        <carfollow.model value="IDM"/></configuration>""",
    )
    run = ["sumo", "-c", "city.sumocfg", "--xml-validation.net=never", "--fcd-output"]
    sumo(*run, "plain.xml")
    sumo(*run, "clock.xml.gz", "--human-readable-time", "--fcd-output.attributes=x,y")
    subprocess.run([sys.executable, TOOLS / "xml/xml2csv.py", "plain.xml"], check=True)
    exporter = [sys.executable, TOOLS / "traceExporter.py", "--fcd-input", "plain.xml"]
    outputs = ["--ns2mobility-output", "mobility.tcl", "--ns2activity-output", "activity.tcl"]
    subprocess.run(exporter + outputs, check=True)

    assert (facts("plain.xml")["vehicles"], facts("plain.xml")["start_s"]) == (10, 30)
    for second in (0, 17, 40):
        expected = places("plain.xml", second)
        assert expected
        for form in ["city.sumocfg", "clock.xml.gz", "plain.csv", "mobility.tcl"]:
            assert places(form, second) == expected, form
    own_output = '<tripinfo-output value="trips.xml"/></c>'
    terse = Path("city.sumocfg").read_text().replace("</configuration>", own_output)
    write("run.sumo.cfg", terse.replace("<configuration><net-file", "<c><net"))
    write("trips.xml", "the user's own")
    assert places("run.sumo.cfg", 17) == places("plain.xml", 17)
    assert Path("trips.xml").read_text() == "the user's own"
    assert (
        metrics("urban", "mobility.trace=city.sumocfg", "duration=60", "workload.consumers=3")[0][
            "chunks_delivered"
        ]
        > 100
    )


def fcd(steps):
    def step(time, vehicles):
        inner = "".join(f'<vehicle id="{name}" x="{x}" y="{y}"/>' for name, x, y in vehicles)
        return f'<timestep time="{time}">{inner}</timestep>\n'

    return "<fcd-export>\n" + "".join(step(*it) for it in steps) + "</fcd-export>"


def test_degrees_become_metres():
    # At 60° north, a thousandth of a degree is 55.8 m to the east and 111.4 m to the north.
    write("geo.xml", fcd([(0, [("a", 10, 60)]), (10, [("a", 10.001, 60.001)])]))
    assert [facts("geo.xml")[key] for key in ("width_m", "height_m")] == pytest.approx(
        [55.8, 111.4], abs=0.1
    )


def test_a_csv_may_name_its_degrees_and_is_doubted_without_its_last_line_ending():
    table = "time,id,lat,lon\n0,a,60,10\n10,a,60.001,10.001"
    assert "cut off" in vndn("trace", write("cut.csv", table)).stderr
    assert vndn("trace", write("geo.csv", table + "\n")).stderr == ""
    assert facts("geo.csv")["width_m"] == pytest.approx(55.8, abs=0.1)


def test_a_vehicle_is_gone_while_steps_omit_it_and_jumps_when_it_teleports():
    times = {0: 0, 2: 20, 8: 80, 10: 3000}
    write(
        "gaps.xml",
        fcd([(at, [("a", times[at], 0)] if at in times else []) for at in range(0, 11, 2)]),
    )
    assert [places("gaps.xml", second) for second in (1, 5, 9)] == [[(10, 0)], [], [(80, 0)]]


@pytest.mark.parametrize("file, name", [("entities.xml", "R&D"), ("formula.xml", "'=1+1")])
def test_a_vehicles_name_is_unescaped_and_is_no_formula(file, name):
    [row] = rows(vndn("trace", CASES / "sumo" / file, "--at", 0).stdout)
    assert row["vehicle"] == name


def test_xml_is_read_in_the_encoding_that_it_declares():
    trace = '<?xml version="1.0" encoding="windows-1251"?>' + fcd(
        [(t, [("Юг", t, 0)]) for t in (0, 1)]
    )
    [row] = rows(vndn("trace", write("a.xml", trace.encode("cp1251")), "--at", 0).stdout)
    assert row["vehicle"] == "Юг"


GOOD = fcd([(time, [("a", 10 * time, 0)]) for time in range(50)])


@pytest.mark.parametrize(
    "trace, words",
    [
        (GOOD[:-30], "cut off"),
        (gzip.compress(GOOD.encode())[:-12], "cut off"),
        (GOOD.replace('x="20"', 'x="nan"'), ":4: x: `nan` is not a finite number"),
        (GOOD.replace(' y="0"', ""), "has no `y`"),
        (GOOD.replace('time="9"', 'time="1"'), "time goes back"),
        (GOOD.replace('x="20"', 'x="1e9"'), "limit"),
        (GOOD.replace('"a"', '"é"').encode("cp1252"), ":2: this is not UTF-8"),
        ("<net/>", "not a trace"),
        ("\n", "empty"),
        (b"\x89PNG\0\0\0\0", "binary"),
        ("<fcd-export/>", "no vehicle"),
    ],
)
def test_a_bad_trace_is_refused(trace, words):
    message = refusal("trace", write("bad.xml", trace))
    assert "bad.xml" in message and words in message
