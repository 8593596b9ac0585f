use std::fs;
use std::path::{Path, PathBuf};

use vndn_inputs::scratch::Scratch;
use vndn_inputs::sumo;
use vndn_mobility::cache_folder;
use vndn_study::engine::{Engine, EngineName, ndnsim_checkout};
use vndn_world::Registry;
use vndn_world::settings::{Draft, Setting};
use vndn_world::{Error, Job, Result};

use crate::output::{print, table};

const STRATEGY: &str = "src/ndnSIM/NFD/daemon/fw/strategy.cpp";
const SCHEDULER: &str = "src/ndnSIM/ndn-cxx/ndn-cxx/util/scheduler.hpp";
/// Two vehicles beside an RSU, so that an engine can be tried without SUMO.
const TRACE: &str = "time,id,x,y\n0,a,0,0\n0,b,50,50\n1,a,10,0\n1,b,60,50\n";

/// Try each engine, and say what those that do not work lack
#[derive(clap::Args)]
pub struct Arguments {
    /// Only look for known faults in this ndnSIM checkout
    #[arg(long, value_name = "NS3_DIR")]
    checkout: Option<PathBuf>,
}

pub fn execute(registry: &Registry, arguments: &Arguments) -> Result<()> {
    if arguments.checkout.is_none() {
        let engines = [EngineName::Fast, EngineName::Ns3, EngineName::Ndnsim]
            .map(|name| (name.into(), try_engine(registry, name)));
        let row = |(name, state): (&str, Result<String>)| match state {
            Ok(version) => vec![name.to_owned(), "works".to_owned(), version],
            Err(lack) => vec![name.to_owned(), "missing".to_owned(), lack.to_string()],
        };
        let others = [
            ("SUMO", sumo::version()),
            ("Python", Registry::CHILD_HOST.try_package().map_err(Error::Input)),
        ];
        print(table(engines.into_iter().chain(others).map(row)))?;
        print(format!("\nTraces are cached in {}.", cache_folder().display()))?;
    }
    let checkout = arguments.checkout.clone().or_else(ndnsim_checkout);
    checkout.map_or(Ok(()), |it| warn_of_header(&it).and(warn_of_crash(&it)))
}

fn try_engine(registry: &Registry, name: EngineName) -> Result<String> {
    let engine = Engine::find(registry, name)?;
    let folder = Scratch::folder()?;
    let trace = folder.path().join("trace.csv");
    fs::write(&trace, TRACE).map_err(|error| Error::writing(&trace, error))?;
    let mut draft = Draft::new(registry);
    draft.set(Setting::from_flag("doctor", "mobility.trace", &*trace.to_string_lossy()))?;
    for setting in ["duration=1", "workload.consumers=1", "workload.rate=20", "content.chunks=1"] {
        draft.set(Setting::from_argument(setting)?)?;
    }
    match engine.run(&Job::new(draft.finish()?, 1), &mut drop)?.metrics.count("chunks_delivered") {
        0 => Err(Error::Run("a trial run delivered nothing".into())),
        _ => engine.identity(),
    }
}

fn warn_of_header(checkout: &Path) -> Result<()> {
    let path = checkout.join(SCHEDULER);
    let lacks_header =
        |source: String| source.contains("std::optional") && !source.contains("<optional>");
    if !fs::read_to_string(&path).is_ok_and(lacks_header) {
        return Ok(());
    }
    print(format!(
        "warning: {} uses std::optional without its header, so the build stops under GCC 12.\n\
         Add the line `#include <optional>` beside its other includes. vndn does not edit your ndnSIM.",
        path.display()
    ))
}

fn warn_of_crash(checkout: &Path) -> Result<()> {
    let path = checkout.join(STRATEGY);
    if !fs::read_to_string(&path).is_ok_and(|source| lacks_return(&source)) {
        return Ok(());
    }
    print(format!(
        "warning: in {}, Strategy::sendData returns nothing on its usual path.\n\
         An optimized build crashes there on the first cache hit under any stock strategy, with or \
         without vndn.\nvndn's own scenarios and vndn::AdHocHelper never call it. If you use \
         vndn::PolicyHelper with a stock strategy,\nend that function with `return true;`. vndn \
         does not edit your ndnSIM.",
        path.display()
    ))
}

/// Whether `Strategy::sendData` returns `bool` and ends without a return statement.
fn lacks_return(source: &str) -> bool {
    let Some((before, rest)) = source.split_once("Strategy::sendData(") else { return false };
    let body = rest.split("\n}").next().unwrap_or_default();
    let mut code =
        body.lines().map(str::trim).filter(|line| !line.is_empty() && !line.starts_with("//"));
    before.trim_end().ends_with("bool")
        && code.next_back().is_some_and(|last| !last.starts_with("return"))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_a_bool_function_that_falls_off_its_end_is_faulty() {
        let function = |kind: &str, end: &str| {
            format!(
                "{kind}\nStrategy::sendData()\n{{\n  if (a) {{\n    return b;\n  }}\n{end}\n}}\n"
            )
        };
        assert!(lacks_return(&function("bool", "  c();")));
        assert!(!lacks_return(&function("bool", "  return true;\n  // mended")));
        assert!(!lacks_return(&function("void", "  c();")));
    }
}
