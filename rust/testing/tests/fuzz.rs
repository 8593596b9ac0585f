//! Damages a sample of each kind of file in seeded ways. Whatever comes of it is used or refused
//! as bad input, and never panics.

use std::fs;
use std::path::Path;

use rand::seq::IndexedRandom;
use rand::{Rng as _, SeedableRng};
use vndn_core::Time;
use vndn_core::engine::Rng;
use vndn_inputs::requests::{FIELDS, RequestLog};
use vndn_inputs::text::Columns;
use vndn_world::replay::replay;
use vndn_world::settings::{Draft, Setting};
use vndn_world::{Error, Network, Registry, Result, Scenario, World, catch_panic};

/// Set `VNDN_FUZZ` to a number of rounds for a longer search.
const ROUNDS: u64 = 600;
const WORDS: [&str; 24] = [
    "0",
    "-1",
    "1e9",
    "1e308",
    "-1e308",
    "1e-320",
    "nan",
    "inf",
    "4294967296",
    "3999999999",
    "0.0001",
    "255",
    "\"",
    "<",
    ">",
    "/>",
    "\n",
    ",",
    ";",
    "é",
    "[]",
    "{}",
    "25:61:61",
    " ",
];

const CSV: &str = "time;id;x;y;angle;speed\n0;a;0;0;90;5\n0;b;9;9;0;1\n1;a;5;0;90;5\n2;a;10;0;90;5\n2;b;9;11;0;1\n";
const FCD: &str = r#"<fcd-export><timestep time="0.00"><vehicle id="a" x="1" y="2" speed="5"/>
<person id="p" x="0" y="0"/></timestep><timestep time="00:00:01"><vehicle id="a" x="6" y="2"
angle="90"/></timestep><timestep time="2"><vehicle id="a" x="11" y="2"/></timestep></fcd-export>"#;
const NS2: &str = "$node_(0) set X_ 1\n$node_(0) set Y_ 2\n$ns_ at 0.5 \"$node_(0) setdest 30 40 10\"\n\
    $ns_ at 1 \"$node_(0) set X_ 7\"\n$ns_ at 2 \"$node_(0) setdest 0 0 3\"\n";
const GPS: &str = "car,timestamp,lat,lng\n4,2021-03-03 10:00:00+01:00,50.0,10.0\n5,13/03/2021 1:00:07 PM,50.001,10\n\
    4,1614762030000,50.0,10.004\n5,20210313130017,50.002,10\n4,\"3 Mar 2021 09:00:40\",NA,NA\n";
const EXPORTED: &str = include_str!("../../../tests/cases/ns2/named.tcl");
const SWITCHED: &str = include_str!("../../../tests/cases/ns2/switch.mob");
const ANNOTATED: &str = include_str!("../../../tests/cases/topologies/annotated.txt");
const ROCKETFUEL: &str = include_str!("../../../tests/cases/topologies/rocketfuel.cch");
const LABELLED: &str = include_str!("../../../tests/cases/topologies/labels.graphml");
const RATINGS: &str = include_str!("../../../tests/cases/logs/ratings.dat");
const WIDE: &str = include_str!("../../../tests/cases/misread/22-wide.csv");
const TRIPS: &str = include_str!("../../../tests/cases/misread/19-trips.csv");
const RIDERS: &str = include_str!("../../../tests/cases/misread/16-riders.csv");
const MINI_NDN: &str = include_str!("../../../tests/cases/misread/26-line.conf");
const POLYLINES: &str =
    "TAXI_ID,TIMESTAMP,POLYLINE\n7,1372636858,\"[[-8.6,41.1],[-8.6,41.101]]\"\n";
const SITES: &str = "x,y,role,region\n1,2,cache,1\n30,4,cache,1\n";
const POIS: &str = r#"<additional><poi id="a" type="rsu" x="1" y="2"/></additional>"#;
const ACTIVITY: &str =
    "$ns_ at 0 \"$g(0) start\"\n$ns_ at 1 \"$g(0) stop\"\n$ns_ at 2 \"$g(0) start\"\n";
const POLYGONS: &str =
    r#"<additional><poly id="b" type="building" shape="2,2 2,8 8,8 8,2"/></additional>"#;
const GRAPH: &str = r#"<graphml><key id="r" attr.name="role"><default>cache</default></key><graph>
<node id="0"><data key="r">producer</data></node><node id="1"/><node id="2"><data key="r">consumer</data></node>
<edge source="0" target="1"><data key="delay_ms">3</data></edge><edge source="1" target="2"/></graph></graphml>"#;
const LOG: &str = "time,content,chunk,freshness,age,hops,same_direction\n0,a,0,10,1,2,1\n1.5,b,3,never,0,1,no\n2,a,0,5,9,4,0\n";
const SCENARIO: &str = "duration = 2\nwarmup = 1\nrsu = [{x = 1, y = 2, region = 1}]\nmobility.trace = 'trace.csv'\n\
    [[class]]\nshare = 1\nchunks = 2\nfreshness = [1, 2]\n[content]\ncatalog = 10\n[workload]\nconsumers = 1\n\
    rate = 5\nzipf = 1\nwindow = 2\nlocality = 50\n[cache]\ncapacity = 3\nclock_error = 1\n[regions]\nslot = 1\n";

fn damage(sample: &str, rng: &mut Rng) -> Vec<u8> {
    let mut bytes = sample.as_bytes().to_vec();
    for _ in 0..rng.random_range(1..=2) {
        let at = rng.random_range(0..=bytes.len());
        let span = at..(at + rng.random_range(0..30)).min(bytes.len());
        let word = WORDS.choose(rng).unwrap().bytes();
        match rng.random_range(0..8) {
            0 => drop(bytes.drain(span)),
            1 => drop(bytes.splice(at..at, bytes[span].to_vec())),
            2 => drop(bytes.splice(at..at, [rng.random()])),
            3 => drop(bytes.splice(at..at, word)),
            // Most often in place of a number, which leaves the syntax whole.
            _ => {
                let from = at + bytes[at..].iter().take_while(|it| !it.is_ascii_digit()).count();
                let to = from + bytes[from..].iter().take_while(|it| it.is_ascii_digit()).count();
                bytes.splice(from..to, word);
            }
        }
    }
    bytes
}

fn fuzz(sample: &str, read: impl Fn(&Path) -> Result<()>) {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("sample");
    for (name, text) in [("trace.csv", CSV), ("moves.tcl", NS2), ("sample", sample)] {
        fs::write(folder.path().join(name), text).unwrap();
    }
    read(&path).expect("the sample itself is good");
    for round in 0..std::env::var("VNDN_FUZZ").map_or(ROUNDS, |it| it.parse().unwrap()) {
        let bytes = damage(sample, &mut Rng::seed_from_u64(round));
        fs::write(&path, &bytes).unwrap();
        if let Err(Error::Run(failure)) = catch_panic(|| read(&path)) {
            panic!("round {round}: {failure}\n{}", String::from_utf8_lossy(&bytes));
        }
    }
}

/// `{}` stands for the sample, and `{..}` for its folder.
fn scenario(path: &Path, settings: &[&str]) -> Result<Scenario> {
    let mut draft = Draft::default();
    for setting in ["duration=2", "workload.consumers=1", "workload.rate=5"].iter().chain(settings)
    {
        let setting = setting.replace("{..}", &path.parent().unwrap().to_string_lossy());
        draft.set(Setting::from_argument(&setting.replace("{}", &path.to_string_lossy()))?)?;
    }
    draft.finish()
}

/// Builds the world and gives its nodes their first events.
fn begin(scenario: &Scenario) -> Result<()> {
    let mut network = Network::new(World::new(scenario, 1, &Registry::built_in())?);
    for _ in 0..20 {
        let Some((at, scheduled)) = network.world.next_scheduled() else { break };
        let Some((node, event)) = scheduled.event() else { continue };
        network.handle(node, at, event, drop);
        let place = network.world.pose(node, at + Time::from_millis(500)).position;
        assert!(place.x.is_finite() && place.y.is_finite());
    }
    Ok(())
}

#[test]
fn traces() {
    for sample in [CSV, GPS, FCD, NS2, EXPORTED, SWITCHED, WIDE, TRIPS, RIDERS, POLYLINES] {
        fuzz(sample, |path| begin(&scenario(path, &["mobility.trace={}"])?));
    }
}

#[test]
fn parts_of_traces() {
    let part = ["mobility.trace={}", "mobility.begin=0.5", "mobility.area=[2, -5, 20, 20]"];
    for sample in [CSV, FCD, NS2] {
        fuzz(sample, |path| begin(&scenario(path, &part)?));
    }
}

#[test]
fn rsu_sites() {
    for sample in [SITES, POIS] {
        fuzz(sample, |path| {
            begin(&scenario(path, &["mobility.trace={..}/trace.csv", "rsu_sites.file={}"])?)
        });
    }
}

#[test]
fn activity_files() {
    fuzz(ACTIVITY, |path| {
        begin(&scenario(path, &["mobility.trace={..}/moves.tcl", "mobility.activity={}"])?)
    });
}

#[test]
fn polygons() {
    fuzz(POLYGONS, |path| {
        begin(&scenario(path, &["mobility.trace={..}/trace.csv", "radio.buildings={}"])?)
    });
}

#[test]
fn error_tables() {
    fuzz("sinr_db,fer\n-2,1\n4.5,0.25\n12,1e-3\n", |path| {
        begin(&scenario(path, &["mobility.trace={..}/trace.csv", "radio.error_table={}"])?)
    });
}

#[test]
fn topologies() {
    for sample in [GRAPH, LABELLED, ANNOTATED, ROCKETFUEL, MINI_NDN] {
        fuzz(sample, |path| begin(&scenario(path, &["wired.topology={}", "cache.policy=cl4m"])?));
    }
}

const WEB_LOG: &str = "a - - [04/Dec/1997:15:40:10 +0000] \"GET /7 HTTP/1.0\" 200 5\nb - - [04/Dec/1997:15:40:09 -0100] \"-\" 400 0\n";
const ORACLE: &str = "\x01\0\0\0abcdefgh\x01\0\0\0\x02\0\0\0\0\0\0\0";

#[test]
fn request_logs() {
    for policy in ["cache.policy=dante", "cache.policy=expected-hits", "cache.eviction=lff"] {
        let scenario = scenario(Path::new("/log"), &[policy, "cache.capacity=1"]).unwrap();
        for (sample, columns) in [
            (LOG, ""),
            (RATINGS, "content=2,time=4"),
            ("1\t7\t4\t881250013\n2\t7\t4\t881250010\n", ""),
            (WEB_LOG, ""),
            (ORACLE, ""),
            ("name\n/1\n# 2\n/3\n", ""),
        ] {
            let columns = Columns::parse(columns, &FIELDS).unwrap();
            fuzz(sample, |path| {
                RequestLog::read(path, &columns, true, |log| {
                    let scenarios = std::slice::from_ref(&scenario);
                    replay(log, scenarios, &Registry::built_in(), 1, |_, _| Ok(())).map(drop)
                })
            });
        }
    }
}

#[test]
fn scenarios() {
    fuzz(SCENARIO, |path| {
        let scenario =
            Draft::open(&Registry::built_in(), &path.to_string_lossy(), Path::new(""))?.finish()?;
        // Without a trace it would start SUMO.
        if scenario.mobility.trace.is_some() { begin(&scenario) } else { Ok(()) }
    });
}

#[test]
fn a_lifetime_is_checked_before_anything_computes_with_it() {
    let refusal = scenario(Path::new("/none"), &["class=[{share=1,freshness=[-1e308,2]}]"]);
    assert!(matches!(refusal, Err(Error::Input(text)) if text.contains("class[0].freshness")));
}
