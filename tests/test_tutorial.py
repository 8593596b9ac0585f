"""The tutorial's commands as they are written, and what it says of their results."""

import json
import os
import re
import subprocess
from pathlib import Path

from program import ROOT, VNDN, rows, vndn, write
from test_own_crate import QUICK, TARGET


def town():
    """What OpenStreetMap would export: a grid of 4 streets each way, and one house."""

    def node(number, east_m, north_m):
        place = f'lat="{52 + north_m / 111_200:.6f}" lon="{13 + east_m / 68_500:.6f}"'
        return f'<node id="{number}" {place}/>'

    def way(number, corners, key, value):
        nodes = "".join(f'<nd ref="{it}"/>' for it in corners)
        return f'<way id="{number}">{nodes}<tag k="{key}" v="{value}"/></way>'

    crossings = [node(1 + at, 200 * (at // 4), 200 * (at % 4)) for at in range(16)]
    corners = [(20, 20), (180, 20), (180, 180), (20, 180)]
    lines = [it for at in range(4) for it in (range(1 + 4 * at, 5 + 4 * at), range(1 + at, 17, 4))]
    parts = [*crossings, *(node(20 + at, *it) for at, it in enumerate(corners))]
    parts += [way(1 + at, it, "highway", "residential") for at, it in enumerate(lines)]
    parts += [way(20, [20, 21, 22, 23, 20], "building", "yes")]
    return f'<osm version="0.6">{"".join(parts)}</osm>'


def on_time(folder, policy):
    runs = [it for it in rows(Path(folder, "results.csv").read_text()) if it["policy"] == policy]
    return sum(float(it["on_time_ratio"]) for it in runs) / len(runs)


def test_each_step_works_as_written():
    page = (ROOT / "docs/tutorial.md").read_text()
    blocks = re.findall(r"(<!-- not run.*?-->\n)?```sh\n(.*?)```", page, re.DOTALL)
    write("map.osm", town())
    # The crates that test_own_crate has compiled then serve here too.
    Path(".cargo").mkdir()
    write(".cargo/config.toml", "\n".join(it.removeprefix("--config=") for it in QUICK))
    path = f"{Path(VNDN).parent}:{os.environ['PATH']}"
    done = subprocess.run(
        ["bash", "-ec", "".join(code for is_left_out, code in blocks if not is_left_out)],
        env={**os.environ, "PATH": path, "CARGO_TARGET_DIR": str(TARGET)},
        capture_output=True,
        text=True,
    )
    assert done.returncode == 0, done.stdout + done.stderr

    assert 0.3 < on_time("first", "none") < 0.7 and on_time("first", "cee") > 0.95
    [run, *_] = (json.loads(it.read_text()) for it in Path("town/runs").glob("*-map1.json"))
    assert len(run["film"]["walls"]) >= 4 and len(run["result"]["rsus"]) == 2
    assert on_time("mine", "mine") < on_time("mine", "cee") - 0.1
    _, mine = map(json.loads, vndn("explain", "mine", "--json").stdout.splitlines())
    assert mine["causes"][0]["cause"] in ("collisions", "full queue")
    figure = subprocess.check_output(
        ["pdftotext", "load/plots/1-on_time_ratio.pdf", "-"], text=True
    )
    assert "My policy" in figure
