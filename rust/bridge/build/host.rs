//! Compiles the host against one ns-3. Cargo hears of it only once it is known to link and load.

use std::path::{Path, PathBuf};
use std::process::Command;
use std::{env, fs, thread};

use crate::generated;
use crate::ns3::Ns3;

const SOURCES: &str = "../../cpp/ns3";
const TRIAL: &str = "#include \"ns3/yans-wifi-helper.h\"\nint main() { ns3::WifiHelper(); }\n";

pub fn build(ns3: &Ns3) -> Result<(), String> {
    println!("cargo::rerun-if-changed={SOURCES}");
    let out = PathBuf::from(env::var_os("OUT_DIR").unwrap());
    let mut build = generated::bridges(&["src/host.rs"]);
    build.include(SOURCES).includes(&ns3.includes);
    if env::var_os("CARGO_FEATURE_OWN_ALLOCATOR").is_some() {
        build.define("VNDN_OWN_ALLOCATOR", None);
    }
    ns3.defines.iter().for_each(|define| _ = build.flag(format!("-D{define}")));
    let unusable = |step: &str, said: String| {
        format!("ns-{} {step} ({said}); set VNDN_NS3 to another", ns3.version)
    };

    let standards: &[&str] = match ns3.minor {
        Some(..=40) => &["c++17"],
        Some(41..=45) => &["c++20"],
        Some(_) => &["c++23"],
        None => &["c++20", "c++23", "c++17"],
    };
    let (source, program) = (out.join("trial.cpp"), out.join("trial"));
    fs::write(&source, TRIAL).unwrap();
    let mut trial = Ok(());
    for standard in standards {
        trial = run(link(build.std(standard), std::slice::from_ref(&source), ns3)
            .arg("-o")
            .arg(&program))
        .map(drop);
        if trial.is_ok() {
            break;
        }
    }
    trial.map_err(|said| unusable("cannot be built against", said))?;
    run(&mut Command::new(&program)).map_err(|said| unusable("does not start", said))?;

    let objects =
        compile(&build, &out).map_err(|said| unusable("does not fit vndn's C++", said))?;
    // Rust's symbols are still missing, but none of ns-3's may be.
    let mut whole = link(&build, &objects, ns3);
    let said = run(whole.args(["-Wl,--warn-unresolved-symbols", "-o"]).arg(&program));
    let said = said.map_err(|said| unusable("cannot be linked", said))?;
    if let Some(line) = said.lines().find(|it| it.contains("undefined") && it.contains("ns3::")) {
        return Err(unusable("cannot be linked", line.into()));
    }

    build.objects(objects).compile("vndn-cxx");
    println!("cargo::rustc-cfg=has_ns3");
    println!("cargo::rustc-env=VNDN_NS3_VERSION={}", ns3.version);
    for folder in &ns3.library_folders {
        println!("cargo::rustc-link-search={}", folder.display());
        println!("cargo::rustc-link-arg=-Wl,-rpath,{}", folder.display());
    }
    // A link argument reaches no other crate, so each program's own build script passes this on.
    println!(
        "cargo::metadata=rpath={}",
        env::join_paths(&ns3.library_folders).unwrap_or_default().display()
    );
    for library in &ns3.libraries {
        // The compiler's own static libraries lie where only it looks.
        let found = compiler(&build).arg(format!("-print-file-name=lib{library}.a")).output();
        let found = found.map(|it| PathBuf::from(String::from_utf8_lossy(&it.stdout).trim()));
        if let Some(folder) =
            found.iter().filter(|_| library.starts_with("stdc++")).find_map(|it| it.parent())
        {
            println!("cargo::rustc-link-search={}", folder.display());
        }
        println!("cargo::rustc-link-lib={library}");
    }
    Ok(())
}

fn compile(build: &cc::Build, out: &Path) -> Result<Vec<PathBuf>, String> {
    let files = fs::read_dir(SOURCES).unwrap().map(|entry| entry.unwrap().path());
    let sources = files.filter(|path| path.extension().is_some_and(|it| it == "cpp"));
    thread::scope(|scope| {
        let start = |source: PathBuf| {
            let object = out.join(source.with_extension("o").file_name().unwrap());
            let mut command = compiler(build);
            command.arg("-c").arg(source).arg("-o").arg(&object);
            scope.spawn(move || run(&mut command).map(|_| object))
        };
        sources.map(start).collect::<Vec<_>>().into_iter().map(|it| it.join().unwrap()).collect()
    })
}

fn compiler(build: &cc::Build) -> Command {
    build.get_compiler().to_command()
}

fn link(build: &cc::Build, inputs: &[PathBuf], ns3: &Ns3) -> Command {
    let mut command = compiler(build);
    command.args(inputs);
    for folder in &ns3.library_folders {
        command.arg("-L").arg(folder).arg(format!("-Wl,-rpath,{}", folder.display()));
    }
    command.args(ns3.libraries.iter().map(|library| format!("-l{library}")));
    command
}

/// Returns all that it said, or the line that tells most of its failure.
fn run(command: &mut Command) -> Result<String, String> {
    let output = command.env("LC_ALL", "C").output().map_err(|error| error.to_string())?;
    let said = String::from_utf8_lossy(&output.stderr).into_owned();
    let is_cause =
        |line: &&str| ["error", "undefined", "cannot"].iter().any(|it| line.contains(it));
    if output.status.success() {
        Ok(said)
    } else {
        Err(said.lines().find(is_cause).map_or(output.status.to_string(), String::from))
    }
}
