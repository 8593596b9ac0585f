"""The report, in a real browser."""

import html
import re
import subprocess
from pathlib import Path
from xml.etree import ElementTree

from program import BUSY, rows, sets, vndn, write


def in_chromium(page):
    """The page's DOM after its scripts ran. They must not fail."""
    options = ["--headless", "--no-sandbox", "--disable-gpu", "--disable-background-networking"]
    options += ["--host-resolver-rules=MAP * ~NOTFOUND", "--enable-logging=stderr"]
    options += [f"--user-data-dir={Path('profile').resolve()}", "--dump-dom"]
    done = subprocess.run(
        ["chromium", *options, Path(page).resolve().as_uri()],
        capture_output=True,
        text=True,
        timeout=120,
    )
    assert done.returncode == 0 and "CONSOLE" not in done.stderr, done.stderr
    return done.stdout


def test_a_run_has_a_report_with_a_map_that_plays():
    command = ["run", "urban", "--engine", "fast", "--policy", "none,cea", "--runs", 5]
    vndn(*command, *sets("duration=20", *BUSY), "--out", "out", "--map")
    page = in_chromium("out/report.html")
    holders = re.findall(r"<output>10.1 s, (\d+) hold content 1</output>", page)
    assert holders[0] == "0" and int(holders[1]) > 0
    assert not re.search(r'(src|href)="(?!data:)', page)

    def verdict(metric):
        return re.search(
            rf"<figcaption>{metric}<.*?cea against none</td><td>.*?</td><td>(.*?)<", page, re.S
        )[1]

    assert [verdict(it) for it in ("hit_ratio", "hops_mean")] == ["higher", "lower"]
    plots = list(Path("out/plots").iterdir())
    assert {"1-delay_mean_s.svg", "1-delay-distribution-1.svg"} <= {plot.name for plot in plots}
    assert all(
        ElementTree.parse(plot).getroot().tag.endswith("svg")
        for plot in plots
        if plot.suffix == ".svg"
    )


def test_the_map_of_a_city_says_what_it_has_thinned():
    vndn("run", "city", "--engine", "fast", *sets("duration=3"), "--out", "out", "--map")
    page = in_chromium("out/report.html")
    assert "This map shows 1 vehicle in 17, of up to 10000 on the road" in page
    assert re.search(r"<output>1.5 s, \d+ of those shown hold content 1</output>", page)
    assert Path("out/report.html").stat().st_size < 8_000_000


def test_the_users_text_stays_text():
    names = ["=1+1.csv", "<b id=x>&.csv"]
    for name in names:
        write(name, "time,id,x,y\n0,a,0,0\n2,a,20,0\n")
    title = "</title><script>console.log(1)</script>"
    study = f"title = '{title}'\nscenario = 'urban'\n[set]\nduration = 2\nworkload.consumers = 1"
    write("study.toml", f"{study}\n[vary]\nmobility.trace = {names}")
    vndn("sweep", "study.toml", "--out", "out", "--engine", "fast")
    page = in_chromium("out/report.html")
    assert f"<h1>{html.escape(title)}</h1>" in page and "<b id" not in page
    assert rows(Path("out/results.csv").read_text())[0]["mobility.trace"] == "'=1+1.csv"
