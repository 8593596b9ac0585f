use std::fs::{self, File};
use std::io::{BufWriter, Write};
use std::path::{Path, PathBuf};

use itertools::Itertools;
use rand::Rng as _;
use vndn_core::engine::{Purpose, stream};
use vndn_inputs::requests::RequestLog;
use vndn_inputs::scratch::Scratch;
use vndn_inputs::text::Columns;
use vndn_mobility::traffic;
use vndn_study::{Engine, EngineName};
use vndn_world::replay::replay;
use vndn_world::settings::{Draft, Setting};
use vndn_world::{Error, Job, Registry, Result, Scenario};

use crate::output::{print, table};

/// The larger cases are run for this share of `--duration`.
const LARGE_SHARE: f64 = 1.0 / 5.0;
const LARGE_SHARE_IN_NS3: f64 = 1.0 / 15.0;
/// On the plain radio, and on a real one.
const TRANSIENT: [&str; 2] = ["transient", "transient+real-city"];
/// A quick case is repeated until it has taken this long.
const LEAST_CPU_S: f64 = 1.0;
/// The smaller log has this many rows for each second of `--duration`.
const ROWS_A_SECOND: f64 = 1e6 / 60.0;

/// Compare the speed of the engines on this machine
#[derive(clap::Args)]
pub struct Arguments {
    /// Seconds of `urban` to simulate; the other cases grow with it
    #[arg(long, default_value_t = 60.0)]
    duration: f64,
    /// A GraphML file for the wired run [default: the tree of wired-tree]
    #[arg(long, value_name = "FILE")]
    topology: Option<PathBuf>,
}

pub fn execute(registry: &Registry, arguments: &Arguments) -> Result<()> {
    let lasting = |share: f64| format!("duration={}", arguments.duration * share);
    let grid = |side_km: u32, share: f64| {
        scenario(registry, "urban", grid(side_km).chain([lasting(share)]))
    };
    let preset = |name: &str| scenario(registry, name, [lasting(1.0)]);
    let header = ["run", "CPU, s", "µs a frame", "simulated s for each CPU s"];
    let mut rows = vec![header.map(String::from).to_vec()];
    let mut add = |engine: &Engine, name: &str, scenario: Scenario| -> Result<()> {
        let name = format!("{}, {name}", engine.name);
        eprintln!("{name}");
        let (cpu_s, frames) = measure(engine, &scenario)?;
        let each_us = (frames > 0).then(|| format!("{:.1}", cpu_s / frames as f64 * 1e6));
        let pace = format!("{:.2}", scenario.duration / cpu_s);
        rows.push(vec![name, format!("{cpu_s:.2}"), each_us.unwrap_or_default(), pace]);
        Ok(())
    };
    let fast = Engine::find(registry, EngineName::Fast)?;
    add(&fast, "urban", preset("urban")?)?;
    add(&fast, "highway", preset("highway")?)?;
    add(&fast, "900 vehicles", grid(3, LARGE_SHARE)?)?;
    add(&fast, "10,000 vehicles", grid(10, LARGE_SHARE)?)?;
    let transient = |name: &str| scenario(registry, name, [lasting(1.0), "warmup=0".into()]);
    for name in TRANSIENT {
        add(&fast, name, transient(name)?)?;
    }
    add(&fast, "2,025 vehicles with CAMs", with_cams(registry, lasting(LARGE_SHARE))?)?;
    add(&fast, "city, under adaptive", preset("city")?)?;
    let peak_kib = process_fact("/proc/self/status", |text| {
        text.lines()
            .find_map(|it| it.strip_prefix("VmHWM:")?.trim().strip_suffix(" kB")?.parse().ok())
    })?;
    for name in [EngineName::Ns3, EngineName::Ndnsim] {
        match Engine::find(registry, name) {
            Ok(engine) => {
                add(&engine, "urban", preset("urban")?)?;
                add(&engine, TRANSIENT[1], transient(TRANSIENT[1])?)?;
                add(&engine, "900 vehicles", grid(3, LARGE_SHARE_IN_NS3)?)?;
            }
            Err(lack) => eprintln!("{name} is left out: {lack}"),
        }
    }
    let topology = arguments.topology.as_deref().unwrap_or("tree".as_ref());
    let settings = ["cache.capacity=37".into(), format!("wired.topology={}", topology.display())];
    let wired = scenario(registry, "wired-tree", settings)?;
    let requests_per_s = wired.workload.rate * wired.duration / measure(&fast, &wired)?.0;
    print(format!(
        "{}\n\nPeak memory of the fast runs: {:.0} MiB",
        table(rows),
        peak_kib / 1024.0
    ))?;
    print(format!("Wired: {requests_per_s:.0} requests a second"))?;
    let rows = (arguments.duration * ROWS_A_SECOND).round().max(1.0) as u64;
    [rows, 10 * rows].into_iter().try_for_each(|rows| {
        print(format!(
            "Replay of {rows} rows: {:.0} ns a row",
            replay_s(registry, rows)? / rows as f64 * 1e9
        ))
    })
}

/// `urban` side by side, this many times each way.
fn grid(side_km: u32) -> impl Iterator<Item = String> {
    let cells = side_km * side_km;
    let middle = |cell: u32| 500 + 1000 * cell;
    let rsu = |cell| format!("{{x={},y={}}}", middle(cell / side_km), middle(cell % side_km));
    [
        format!("mobility.vehicles={}", 100 * cells),
        format!("mobility.length={}", 1000 * side_km),
        format!("mobility.blocks={}", 4 * side_km),
        format!("workload.consumers={}", 20 * cells),
        format!("workload.rate={}", f64::from(3 * cells) / 10.0),
        format!("rsu=[{}]", (0..cells).map(rsu).join(",")),
    ]
    .into_iter()
}

/// `real-city` at the density of `urban`, with no other traffic.
fn with_cams(registry: &Registry, duration: String) -> Result<Scenario> {
    let road =
        ["mobility.vehicles=2025", "mobility.length=4500", "mobility.blocks=18", "workload.rate=0"];
    scenario(registry, "real-city", road.map(String::from).into_iter().chain([duration]))
}

/// A text log of a million names, close to Zipf's law at 0.8, at an LRU store of 10,000.
fn replay_s(registry: &Registry, rows: u64) -> Result<f64> {
    let folder = Scratch::folder()?;
    let (path, mut rng) = (folder.path().join("log.txt"), stream(1, Purpose::Traffic, 0));
    let write = |file| {
        let mut file = BufWriter::new(file);
        let mut name = || 1 + (rng.random::<f64>().powi(5) * 1e6) as u32;
        (0..rows).try_for_each(|_| writeln!(file, "{}", name())).and_then(|()| file.flush())
    };
    File::create(&path).and_then(write).map_err(|error| Error::writing(&path, error))?;
    let scenarios = [scenario(registry, "wired-tree", ["cache.capacity=10000".into()])?];
    let (cpu_s, _) = timed(|| {
        RequestLog::read(&path, &Columns::default(), false, |log| {
            replay(log, &scenarios, registry, 1, |_, _| Ok(()))
        })
    })?;
    Ok(cpu_s)
}

fn scenario(
    registry: &Registry,
    preset: &str,
    settings: impl IntoIterator<Item = String>,
) -> Result<Scenario> {
    let mut draft = Draft::open(registry, preset, Path::new(""))?;
    let mut settings = settings.into_iter().chain(["cache.policy=cee".into()]);
    settings.try_for_each(|it| draft.set(Setting::from_argument(&it)?))?;
    draft.finish()
}

/// The CPU time and the frames of one run.
fn measure(engine: &Engine, scenario: &Scenario) -> Result<(f64, u64)> {
    // SUMO's time is no engine's.
    if !scenario.is_wired() {
        traffic(&scenario.roads(), 1)?;
    }
    let (cpu_s, outcome) = timed(|| engine.run(&Job::new(scenario.clone(), 1), &mut drop))?;
    Ok((cpu_s, outcome.metrics.count("frames_sent")))
}

fn timed<T>(mut work: impl FnMut() -> Result<T>) -> Result<(f64, T)> {
    let (before, mut times) = (cpu_s()?, 0.0);
    loop {
        let (result, taken) = (work()?, cpu_s()? - before);
        times += 1.0;
        if taken >= LEAST_CPU_S {
            return Ok((taken / times, result));
        }
    }
}

/// The CPU time of this process, and of the workers that it has waited for.
fn cpu_s() -> Result<f64> {
    let own = rustix::time::clock_gettime(rustix::time::ClockId::ProcessCPUTime);
    // cutime and cstime, the 14th and 15th fields after the program's name.
    let ticks = process_fact("/proc/self/stat", |text| {
        let fields = text.rsplit(')').next()?.split_whitespace();
        fields.skip(13).take(2).map(|it| it.parse::<f64>().ok()).sum()
    })?;
    Ok(own.tv_sec as f64
        + own.tv_nsec as f64 / 1e9
        + ticks / rustix::param::clock_ticks_per_second() as f64)
}

fn process_fact(path: &str, find: impl Fn(&str) -> Option<f64>) -> Result<f64> {
    fs::read_to_string(path)
        .ok()
        .and_then(|text| find(&text))
        .ok_or_else(|| Error::Run(format!("the benchmark needs Linux's {path}")))
}
