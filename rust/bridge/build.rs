//! Compiles the C++ side of the bridge and, where ns-3 is installed, the host for it.

use std::path::{Path, PathBuf};
use std::{env, fs};

const HOST: &str = "../../cpp/ns3";
const MODULES: [&str; 5] = ["wifi", "propagation", "mobility", "network", "core"];

fn main() {
    println!("cargo::rustc-check-cfg=cfg(has_ns3)");
    println!("cargo::rerun-if-changed=src/ffi.rs");
    let Some(ns3) = env::var_os("CARGO_FEATURE_NS3_HOST").and_then(|_| find_ns3()) else {
        // C++14, which ndnSIM 2.8 is built with.
        return cxx_build::bridge("src/ffi.rs").std("c++14").compile("vndn-cxx");
    };
    println!("cargo::rustc-cfg=has_ns3");
    println!("cargo::rustc-env=VNDN_NS3_VERSION={}", ns3.version);
    println!("cargo::rerun-if-changed=src/host.rs");
    println!("cargo::rerun-if-changed={HOST}");
    let mut build = cxx_build::bridges(["src/ffi.rs", "src/host.rs"]);
    let include = PathBuf::from(env::var_os("OUT_DIR").unwrap()).join("cxxbridge/include");
    fs::copy(include.join("vndn-bridge/src/ffi.rs.h"), include.join("vndn-bridge.hpp")).unwrap();
    let sources = fs::read_dir(HOST).unwrap().map(|entry| entry.unwrap().path());
    build.files(sources.filter(|path| path.extension().is_some_and(|it| it == "cpp")));
    // Debian's files for pkg-config name a folder "/usr;", which does not exist.
    build.include(HOST).includes(ns3.include_paths.iter().filter(|path| path.is_dir()));
    let minor = ns3.version.split('.').nth(1).and_then(|minor| minor.parse().ok()).unwrap_or(0);
    build.std(if minor >= 41 { "c++20" } else { "c++17" }).compile("vndn-cxx");
    for path in &ns3.link_paths {
        println!("cargo::rustc-link-search={}", path.display());
    }
    for module in MODULES {
        println!("cargo::rustc-link-lib=ns3-{module}");
    }
}

fn find_ns3() -> Option<pkg_config::Library> {
    // So that installing or removing ns-3 leads to a new build.
    let folders = pkg_config::get_variable("pkg-config", "pc_path").unwrap_or("/usr/bin".into());
    for folder in folders.split(':').filter(|folder| Path::new(folder).is_dir()) {
        println!("cargo::rerun-if-changed={folder}");
    }
    println!("cargo::rerun-if-env-changed=PKG_CONFIG_LIBDIR");
    pkg_config::Config::new().cargo_metadata(false).probe("ns3-wifi").ok()
}
