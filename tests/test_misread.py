"""Ordinary files that are easily misread or wrongly refused. Each gives its right value."""

import bz2
import json
import lzma
import shutil
import struct
import unicodedata
from pathlib import Path

import pytest
from program import CASES, facts, metrics, refusal, rows, vndn, write

DEGREES = ["--columns", "id=1,time=2,lon=3,lat=4"]


@pytest.fixture(autouse=True)
def cases(own_folder):
    shutil.copytree(CASES / "misread", ".", dirs_exist_ok=True)


def run(*arguments):
    done = vndn("run", *arguments, "--engine=fast", "--json")
    return json.loads(done.stdout)["metrics"]["completion_ratio"], done.stderr


def hits(log, *options, capacity=10):
    done = vndn("replay", log, "--policy=cee", f"--capacity={capacity}", "--json", *options)
    totals = json.loads(done.stdout)
    return totals["hits"], totals["requests"]


def refused_log(log, *options):
    return refusal("replay", log, "--policy=cee", "--capacity=10", *options)


def shape(trace, *options):
    """Its vehicles, seconds and width."""
    found = facts(trace, *options)
    return found["vehicles"], pytest.approx(found["end_s"] - found["start_s"]), found["width_m"]


def said(trace, *options):
    return vndn("trace", trace, *options).stderr


def test_degrees_with_the_latitude_first_are_not_metres():
    assert "lat=x,lon=y" in refusal("trace", "1-lat-first.csv")
    assert "lat=x,lon=y" in refusal("run", "1-lat-first.toml", "--engine=fast")
    found = facts("1-lat-first.csv", "--columns", "lat=x,lon=y")
    assert [found["width_m"], found["height_m"]] == pytest.approx([3908, 6224], rel=0.001)
    # In Europe, either order is a place.
    write("a.csv", Path("1-lat-first.csv").read_text().replace("-122.", "11."))
    assert "in this order" in said("a.csv")
    write("km.csv", "time,id,x,y\n0,a,450.50,5400.2\n1,a,450.51,5400.2\n")
    assert "hardly move" in said("km.csv")


@pytest.mark.parametrize("far", ["", "c,0,110.0,44.0\nc,60,110.0,44.001\n"])
def test_near_vehicles_keep_their_distance_wherever_the_trace_begins(far):
    trace = write("a.csv", Path("2-first-fix.csv").read_text() + far)
    a, b = [it for it in rows(vndn("trace", trace, "--at", 10).stdout) if it["vehicle"] != "c"]
    east, north = (float(a[axis]) - float(b[axis]) for axis in ("x_m", "y_m"))
    # 0.002932° at 40° north, where a degree is 85,394 m.
    assert (east**2 + north**2) ** 0.5 == pytest.approx(250.4, rel=0.005)


def test_distances_hold_800_km_from_the_centre():
    near = [f"{car},{t},10,{50 + t / 1e4}\n" for car in "abc" for t in (0, 10)]
    far = [f"{car},{t},{x},55\n" for car, x in [("y", 19), ("z", 19.004)] for t in (0, 10)]
    write("a.csv", "id,time,lon,lat\n" + "".join(near + far))
    *_, y, z = rows(vndn("trace", "a.csv", "--at", 5).stdout)
    apart = sum((float(y[it]) - float(z[it])) ** 2 for it in ("x_m", "y_m")) ** 0.5
    assert apart == pytest.approx(0.004 * 63_994, rel=0.005)


def test_a_fix_at_zero_is_left_out_whatever_the_columns_are_called():
    assert facts("3-zero-fix.csv")["width_m"] == pytest.approx(211, abs=0.5)
    assert "3-zero-fix.csv:8" in said("3-zero-fix.csv")
    write(
        "utm.csv",
        "id,t,x,y\na,0,0,0\na,7,500000,4200000\na,9,500020,4200000\na,14,500050,4200000\n",
    )
    assert facts("utm.csv")["width_m"] == 50 and "utm.csv:2" in said("utm.csv")


@pytest.mark.parametrize("wild", ["118.50000,33.00000", "116.40000,40.00000", "116.3,400.2"])
def test_a_wild_fix_is_named_and_moves_nothing(wild):
    write("4-spike.txt", Path("4-spike.txt").read_text().replace("118.50000,33.00000", wild))
    completion, warnings = run("4-spike.toml")
    assert completion == 1 and "4-spike.txt:7" in warnings
    assert facts("4-spike.txt", *DEGREES)["width_m"] < 200


def test_a_configuration_that_asks_for_degrees_takes_its_rsus_in_degrees():
    completion, warnings = run("5-geo.toml")
    assert completion == 0 and "no vehicle comes within radio range" in warnings
    assert run("5-geo.toml", "--set=rsu=[{x=11.4005,y=48.7}]")[0] == 1
    assert facts("5-geo.sumocfg")["bounds"][:2] == pytest.approx([11.4, 48.7], abs=1e-4)
    write("5-geo.sumocfg", Path("5-geo.sumocfg").read_text().replace("true", "false"))
    assert "looks like degrees" in run("5-geo.toml")[1]


@pytest.mark.parametrize("epoch", [131 * 10**15, 636 * 10**15])
def test_ticks_of_100_ns_need_their_factor(epoch):
    times = "".join(f"{epoch + 600_000_000 * it},a,30\n" for it in range(6))
    log = write("6-ticks.csv", "time,content,freshness\n" + times)
    assert "*1e-7" in refused_log(log)
    assert hits(log, "--columns", "time=time*1e-7") == (0, 6)


def test_a_clock_without_colons_is_no_count_of_seconds():
    assert shape("7-clock.csv")[1] == 30
    assert facts("7-clock.csv")["start_utc"] == "2020-05-04 09:00:40"
    # A spreadsheet drops the leading zero.
    write("a.csv", Path("7-clock.csv").read_text().replace(",090", ",80"))
    assert "time=COLUMN:hms" in refusal("trace", "a.csv")
    assert shape("a.csv", "--columns", "time=time:hms")[1] == 30
    assert shape("a.csv", "--columns", "time=time*1")[1] == 70
    write("a.csv", "id,date,time,x,y\na,2020-05-04,86390,0,0\na,2020-05-05,20,300,0\n")
    assert shape("a.csv") == (1, 30, 300)


def test_a_separator_inside_a_link_is_no_separator():
    assert "separator=space" in refused_log("10-commas.txt", "--columns", "content=2")
    assert hits("10-commas.txt", "--columns", "content=2,separator=space") == (0, 4)
    assert "separator=comma" in refused_log(
        write("a", "1,/a;x\n2,/b;x\n"), "--columns", "content=2"
    )
    assert hits("10-urls.txt") == hits("10-urls.txt", "--columns", "content=1") == (1, 3)
    assert "separator=none" in refused_log(write("a", "/a,1\n/a,2\n/a,1\n"))
    assert hits("a", "--columns", "separator=none") == (1, 3)


def test_the_default_rsu_is_outside_buildings_and_a_users_gets_a_warning():
    completion, warnings = run("12-block.toml")
    assert completion == 1 and "building" not in warnings
    assert "a building stands around RSU 1" in run("12-block.toml", "--set=rsu=[{x=250,y=250}]")[1]
    odd = ["mobility.blocks=3", "radio.buildings=blocks", "duration=9", "workload.rate=2"]
    assert metrics("urban", *odd, "content.chunks=1")[0]["completion_ratio"] > 0.1


def test_the_start_of_a_run_depends_neither_on_its_length_nor_on_the_form_of_its_trace():
    def start(trace, duration):
        out = f"{trace}{duration}.out"
        sets = [f"--set=mobility.trace={trace}", f"--set=duration={duration}"]
        done = vndn("run", "13-road.toml", "--engine=fast", "--json", "--log", "--out", out, *sets)
        [[x, _]] = json.loads(done.stdout)["rsus"]
        assert f"RSU 1 stands at ({x:g}, 0)" in done.stderr
        [log] = Path(out).glob("logs/*/requests.csv")
        return x, [it for it in rows(log.read_text()) if float(it["start_s"]) < 15]

    first = start("13-road.sumocfg", 20)
    assert first == start("13-road.sumocfg", 90) and len(first[1]) > 5
    assert start("13-road.fcd.xml", 20) == start("13-road.fcd.xml", 90)
    assert start("13-road.fcd.xml", 20)[0] == pytest.approx(first[0], abs=1)
    assert run("13-road.toml")[0] == 1


def test_sumos_tables_tell_persons_from_vehicles():
    assert shape("14-meso.csv") == (2, 4, 300)
    walker = facts("15-walker-first.csv")
    assert [walker[it] for it in ("vehicles", "start_s", "end_s")] == [1, 1, 4]
    assert facts("15-walker-first.csv", "--types", "pedestrian,car")["vehicles"] == 2
    assert facts("16-riders.csv")["vehicles"] == 1 and "2 person" in said("16-riders.csv")


def test_steps_that_a_file_skips_have_an_empty_road():
    times = [*range(5), *range(104, 109)]
    write("a.csv", "time,id,x,y\n" + "".join(f"{it},van,{10 * it},0\n" for it in times))
    for trace in ("17-skip-empty.xml", "a.csv"):
        assert rows(vndn("trace", trace, "--at", 54).stdout) == []
        assert facts(trace)["mean_on_road"] == 0.074


def test_equal_paths_of_different_hosts_are_different_contents():
    assert hits("18-hosts.log") == (1, 5)
    write("a.csv", "host,content\nmaps,/\nnews,/\nMaps,/\n")
    assert "host=host" in vndn("replay", "a.csv", "--policy=cee", "--capacity=9").stderr
    assert hits("a.csv", "--columns", "host=host") == (1, 3)


def test_trips_with_clocks_of_their_own_are_not_laid_over_each_other():
    assert shape("19-trips.csv", "--columns", "date=DayNum*86400")[1] == 21_604
    assert shape("19-trips.csv")[1] == 21_604 and "DayNum" in said("19-trips.csv")
    write("a.csv", Path("19-trips.csv").read_text().replace("DayNum", "Start"))
    assert "own clock" in said("a.csv")


def test_lines_and_points_are_no_buildings():
    assert run("20-pipe.toml")[0] == run("21-point.toml")[0] == 1
    closed = Path("20-pipe.poly.xml").read_text().replace("225,250", "225,250 230,250 225,150")
    write("20-pipe.poly.xml", closed.replace("additional", "additionals"))
    assert run("20-pipe.toml")[0] == 0


@pytest.mark.parametrize("other", ["Zoë\u00a0", unicodedata.normalize("NFD", "Zoë"), "\u200bZoë"])
def test_names_that_look_the_same_are_one(other):
    assert (
        facts(write("a.csv", f"id,t,x,y\nZoë,0,0,0\n{other},1,9,0\nZoë,2,9,9\n"))["vehicles"] == 1
    )
    step = '<timestep time="{}"><vehicle id="{}" x="{}" y="0"/></timestep>'.format
    fcd = f"<fcd-export>{step(0, 'Zoë', 0)}{step(1, other, 9)}</fcd-export>"
    assert facts(write("a.xml", fcd))["vehicles"] == 1
    assert hits(write("a.txt", f"content\nZoë\n{other}\n")) == (1, 2)


def test_the_limit_on_time_is_not_on_the_file():
    columns = "id=none,lat=1,lon=2,time=4"
    assert shape("8-three-weeks.txt", "--columns", columns)[:2] == (1, 1_814_520)
    keys = ["mobility.trace=8-three-weeks.txt", f"mobility.columns={columns}", "duration=60"]
    assert metrics("urban", *keys, "workload.consumers=1", "content.chunks=1")[0]["requests"] > 0


def test_a_first_line_of_numbers_is_no_row():
    assert shape("9-one.txt", "--columns", "time=1,id=2,x=3,y=4") == (2, 20, 300)
    title = "Track\nWGS 84\n0,2,255,My Track,0,0,2,8421376\n0\n"
    fixes = "".join(f"50,{10 + it / 1e4},0,492,39744.1,2008-10-23,02:53:0{it}\n" for it in range(7))
    columns = "id=none,lat=1,lon=2,date=6,time=7"
    assert shape(write("a.plt", title + fixes), "--columns", columns)[:2] == (1, 6)


def test_a_log_is_sorted_by_time():
    columns = ["--columns", "content=video_id,time=timestamp"]
    assert hits("11-by-user.csv", *columns, capacity=1) == (2, 4)
    # Far past the first batch of rows, with columns that must stay with their rows.
    late = "".join(f"{it},c{it},never\n" for it in range(9, 999)) + "1,a,3\n3,a,3\n5,a,3\n"
    assert hits(write("a.csv", "time,content,freshness\n" + late)) == (1, 993)
    done = vndn("replay", "a.csv", "--policy=cee", "--capacity=1", "--decisions")
    assert len(rows(done.stdout)) == 993 and "line 992" in done.stderr


def test_an_oracle_file_keeps_its_order():
    records = [(10, 1), (13, 2), (11, 1), (14, 1)]
    write("a", b"".join(struct.pack("<IQIq", *it, 512, -1) for it in records))
    assert hits("a", capacity=1) == (1, 4)


def test_a_row_may_hold_a_whole_trip():
    assert shape("22-wide.csv")[:2] == (2, 3)
    trip = '"7","20","1372636858","[[-8.6,41.1],[-8.6,41.101],[-8.6,41.102]]"\n'
    trip += '"8","21","1372636858","[]"\n'
    found = facts(write("a.csv", '"TRIP_ID","TAXI_ID","TIMESTAMP","POLYLINE"\n' + trip))
    assert (found["end_s"] - found["start_s"], found["bounds"]) == (30, [-8.6, 41.1, -8.6, 41.102])
    assert "a whole trip" in refusal("trace", write("a.csv", "id,t,x,y\na,0,0,0,1,5,0\n"))


def test_a_cell_may_hold_a_whole_point():
    write(
        "a.txt",
        "1;2014-02-01 00:00:00.7+01;POINT(41.9 12.5)\n"
        "1;2014-02-01 00:00:07.7+01;POINT(41.9 12.501)\n",
    )
    assert facts("a.txt", "--columns", "id=1,time=2,lat=3,lon=3")["bounds"] == [
        12.5,
        41.9,
        12.501,
        41.9,
    ]


@pytest.mark.parametrize(
    "header, first",
    [("note,id,time,lat,lon", '"two\nlines",a'), ('"a\nnote",id,time,lat,lon', "x,a")],
)
def test_a_quoted_line_break_in_the_first_rows(header, first):
    assert shape(write("a.csv", f"{header}\n{first},0,50,10\nx,a,9,50,10.001\n"))[:2] == (1, 9)


@pytest.mark.parametrize(
    "command",
    [
        "trace {}",
        "replay {} --policy=cee --capacity=1",
        "run {}",
        "sweep {} --out=out",
        "run wired-tree --set=wired.topology={}",
        "run 20-pipe.toml --engine=fast --set=radio.buildings={}",
        "run 12-block.toml --set=rsu_sites.file={}",
        "trace 13-road.sumocfg",
    ],
)
def test_every_reader_knows_a_pointer(command):
    shutil.copy("24-pointer.csv", "13-road.net.xml")
    assert "Git LFS pointer" in refusal(*command.format("24-pointer.csv").split())


def test_parquet_is_named():
    assert "Parquet" in refusal("trace", "25-fcd.parquet") and "CSV" in refused_log(
        "25-fcd.parquet"
    )


@pytest.mark.parametrize("pack, kind", [(bz2.compress, "bzip2"), (lzma.compress, "xz")])
def test_an_archive_is_named(pack, kind):
    message = refused_log(write("a", pack(b"/a\n/b\n")))
    assert kind in message and "unpack" in message


def test_text_that_starts_like_a_binary_file_is_text():
    assert hits(write("a.txt", "BMW\nMZ\nBMW\n")) == (1, 3)


@pytest.mark.parametrize("lines_before", [1, 50_000])
@pytest.mark.parametrize("ending", ["\n", "\r\n", "\r"])
def test_a_legacy_code_page_is_refused_at_its_line(lines_before, ending):
    names = ["/a"] * lines_before + ["/é", "/è", ""]
    message = refused_log(write("a.txt", ending.join(names).encode("cp1252")))
    assert f"a.txt:{lines_before + 1}: this is not UTF-8; save the file as UTF-8" in message


def test_utf16_needs_its_byte_order_mark():
    assert "byte-order mark" in refused_log(write("a.txt", "/a\n/b\n".encode("utf-16-le")))


def test_a_character_may_lie_across_the_end_of_a_buffer():
    for padding in ("", "x", "xx"):
        assert hits(write("a.txt", f"/{padding}\n" + "/東京東京\n" * 9000)) == (8999, 9001)


def test_a_topology_of_mini_ndn():
    keys = ["wired.topology=26-line.conf", 'wired.producers=["origin"]', "duration=10", "warmup=0"]
    [result] = metrics("wired-tree", *keys, "cache.policy=none")
    assert result["delay_mean_s"] == pytest.approx(0.040)


def drive(header="id,time,lon,lat", start="a,"):
    return f"{header}\n{start}08:00:00,11.5,48\n{start}08:00:10,11.501,48\n"


def folder(files):
    Path("fleet").mkdir()
    for name, text in files.items():
        write(f"fleet/{name}", text)
    return "fleet"


def test_a_date_beside_a_time_of_day_is_read_whatever_its_name():
    trace = write("a.csv", drive("id,gps_date,time,lon,lat", "a,2024-03-05,"))
    assert facts(trace)["start_utc"] == "2024-03-05 08:00:00"
    assert said(trace, "--columns", "date=gps_date") == ""


def test_trips_in_metres_may_have_their_own_clocks_too():
    text = "id,start_time,time,x,y\na,7,0,0,0\na,7,1,9,0\nb,99,0,0,5\nb,99,1,9,5\n"
    assert "`start_time` is not read" in said(write("a.csv", text))


@pytest.mark.parametrize("header", ["day,time", "log_date,time", "size,request_time"])
def test_a_logs_clock_that_is_not_read_is_named(header):
    log = write("a.csv", f"{header},content\n1,1,a\n2,2,a\n")
    assert "is not read" in vndn("replay", log, "--policy=cee", "--capacity=1").stderr


@pytest.mark.parametrize(
    "who, path, expected",
    [
        ("10.0.0.{} - John Smith", "/a", 2),
        ("10.0.0.{} 1.2.3.4 - -", "/a", 2),
        ("c - -", "/my {}", 0),
    ],
)
def test_a_web_log_may_have_spaces_in_users_and_paths(who, path, expected):
    line = who + ' [05/Mar/2024:08:00:00 +0000] "GET ' + path + ' HTTP/1.1" 200 5\n'
    assert hits(write("a.log", "".join(map(line.format, range(3))))) == (expected, 3)


@pytest.mark.parametrize("names", [["10.0.0.5", "10.0.0.6"], ["Citation.csv", "license_5.txt"]])
def test_each_file_is_a_vehicle_whatever_its_name(names):
    assert facts(folder(dict.fromkeys(names, drive("time,lon,lat", ""))))["vehicles"] == 2


def test_a_files_name_may_have_the_hour_after_its_date():
    files = dict.fromkeys(["202403050800.csv", "202403060800.csv"], drive())
    assert shape(folder(files))[:2] == (1, 86410)


@pytest.mark.parametrize(
    "text, words", [("", "empty files are left out"), (drive(start="b,"), "b.csv has no date")]
)
def test_an_odd_file_among_days_is_named(text, words):
    assert words in said(folder({"2024-03-05.csv": drive(), "b.csv": text}))


def test_a_file_with_the_traces_header_is_not_left_out():
    files = {"a.csv": drive(), "b.csv": drive("id,time,lon,lat\n-,s,deg,deg", "b,")}
    assert "b.csv" in refusal("trace", folder(files))


def test_what_cannot_be_placed_in_time_is_refused():
    assert "needs its date" in refusal("trace", write("a.csv", drive()), "--begin=08:00+09:00")
    days = folder({"2024-03-05.xml": Path("20-car.xml").read_text()})
    assert "only a table" in refusal("trace", days, "--columns=date=file")


def test_the_default_rsu_serves_the_traffic_after_the_warm_up():
    early = [f"{second},early,{second},0" for second in range(20)]
    late = [f"{second},late,{5000 + second},0" for second in range(100, 140)]
    trace = write("a.csv", "\n".join(["time,id,x,y", *early, *late, ""]))
    settings = ["duration=130", "warmup=100", "workload.consumers=1", "content.chunks=1"]
    assert metrics("urban", f"mobility.trace={trace}", *settings)[0]["completion_ratio"] > 0.8


def eastward(vehicle, times, lat=48.1, before=""):
    """Rows of a vehicle that goes 74 m east from each to the next."""
    return "".join(
        f"{before}{vehicle},{at},{11.5 + step / 1000},{lat}\n" for step, at in enumerate(times)
    )


GPS = "id,time,lon,lat\n"
MORNING = [f"08:00:{second}0" for second in range(6)]
LATER = [f"08:00:{second}5" for second in range(6)]


@pytest.mark.parametrize(
    "text, warning",
    [
        (GPS + eastward("a", ["23:59:40", "23:59:50", "00:00:00", "00:00:10"]), "pass midnight"),
        ("fecha," + GPS + eastward("a", MORNING, before="05/03/2024,"), "`fecha` is not read"),
        (GPS + eastward("a", range(0, 30000, 5000)), "milliseconds"),
        (GPS + eastward("a", [1030, 1040, 1050, 1100, 1110]), "HHMMSS"),
        (GPS + eastward("a", [45366.33333, 45366.34375, 45366.5]), "a spreadsheet's days"),
        ("id,start,time,x,y\na,9,1,0,0\na,9,2,9,0\nb,99,3,0,0\nb,99,4,9,0\n", "its own clock"),
    ],
)
def test_a_doubtful_clock_gets_a_warning(text, warning):
    assert warning in said(write("a.csv", text))


@pytest.mark.parametrize(
    "times, seconds",
    [
        (["23:59:40", "23:59:50", "24:00:00", "24:00:10"], 30),
        ([1030, 1040, 1050, 1060, 1070], 40),
        (["202403050859", "202403050900"], 60),
        (["20240305T085950Z", "20240305T090000Z"], 10),
        (["20240305085959500", "20240305090001000"], 1.5),
        (["3/13/2024 11:59:50 AM", "3/13/2024 12:00:00 PM"], 10),
        (["Tue Mar  5 08:59:50 2024", "Tue Mar  5 09:00:00 2024"], 10),
    ],
)
def test_a_clear_clock_gets_none(times, seconds):
    trace = write("a.csv", GPS + eastward("a", times))
    assert (shape(trace)[1], said(trace)) == (seconds, "")


@pytest.mark.parametrize(
    "names, first, second, warning",
    [
        (
            ["05-03-2024", "06-03-2024"],
            eastward("a", MORNING),
            eastward("b", LATER),
            "over each other",
        ),
        (["day5", "day6"], eastward("a", MORNING), eastward("b", LATER), "over each other"),
        (
            ["x", "y"],
            eastward(1, MORNING) + eastward(2, MORNING),
            eastward(3, LATER),
            "over each other",
        ),
        (["x", "y"], eastward(1, MORNING), eastward(2, LATER), None),
        (["x", "y"], eastward(1, MORNING) + eastward(2, MORNING), eastward(1, LATER), None),
    ],
)
def test_files_that_may_not_belong_together_get_a_warning(names, first, second, warning):
    Path("logs").mkdir()
    for name, text in zip(names, [first, second], strict=True):
        write(f"logs/{name}.csv", GPS + text)
    assert warning in said("logs") if warning else not said("logs")


def test_an_id_that_means_another_vehicle_in_each_file_is_refused():
    first, second = eastward(1, MORNING), eastward(1, LATER, lat=48.103)
    trace = folder({"x.csv": GPS + first, "y.csv": GPS + second})
    assert "id=file" in refusal("trace", trace)
    assert shape(trace, "--columns=id=file")[0] == 2


def test_a_beginning_without_the_zone_of_the_rows_gets_a_warning():
    trace = write("a.csv", GPS + eastward("a", [f"2024-03-05T{it}+09:00" for it in MORNING]))
    assert "read as UTC" in said(trace, "--begin", "2024-03-04 23:00:10")
    assert not said(trace, "--begin", "2024-03-05 08:00:10+09:00")


def test_a_log_in_metres_drives_through_missed_fixes():
    lines = [f"a,{1_700_000_000 + at},{500_000 + 10 * at},5300000\n" for at in range(30)]
    trace = write("a.csv", "id,time,easting,northing\n" + "".join(lines[:20] + lines[23:]))
    assert len(rows(vndn("trace", trace, "--at", 21).stdout)) == 1


def test_bounds_go_on_across_the_date_line():
    trace = write("a.csv", GPS + "a,0,179.999,-16.8\na,20,-179.999,-16.8\n")
    assert facts(trace)["bounds"] == pytest.approx([179.999, -16.8, 180.001, -16.8])


@pytest.mark.parametrize(
    "who, end, expected",
    [
        ("1.2.3.4 - -", ' "-" "curl" host={}.org', 0),
        ("1.2.3.4 - -", ' "-" "curl" "{}.org:443"', 0),
        ("1.2.3.4 {}.org -", "", 0),
        ("{}.org 1.2.3.4 -", "", 0),
        ("1.2.3.4 - -", ' "{}.org" "bot at {}.org" TLSv1.2', 2),
    ],
)
def test_a_web_log_may_have_its_host_elsewhere(who, end, expected):
    line = who + ' [05/Mar/2024:08:00:00 +0000] "GET /i HTTP/1.1" 200 5' + end + "\n"
    assert hits(write("a.log", "".join(line.replace("{}", it) for it in "abc"))) == (expected, 3)
