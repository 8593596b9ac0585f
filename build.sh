#!/usr/bin/env bash
# Builds, demonstrates, tests and installs vndn. `./build.sh help` lists the commands.
set -euo pipefail

caller=$PWD
root=$(cd "$(dirname "${BASH_SOURCE[0]}")" && pwd)
cd "$root"
target=${CARGO_TARGET_DIR:-$root/target}

# shellcheck source=scripts/packages.sh
source scripts/packages.sh
# shellcheck source=scripts/module.sh
source scripts/module.sh
# shellcheck source=scripts/checks.sh
source scripts/checks.sh
# shellcheck source=scripts/deb.sh
source scripts/deb.sh

usage() {
  cat <<'END'
./build.sh                     install missing system packages, build target/release/vndn
./build.sh demo                the same, then compare caching and forwarding on a short run in ns-3
./build.sh test                the same, then every test and linter
./build.sh claims GARR_FILE    the same, then run the papers' studies and write docs/reproduction.md
./build.sh figures [--update]  the same, then list the docs' tables that are out of date, or make them
./build.sh package             the same, then pack target/vndn_*.deb
./build.sh install NS3_DIR     place the module in an ndnSIM checkout's contrib/
./build.sh install NS3_DIR --with DIR
                               the same, with the schemes of the crate that `vndn new DIR` wrote
./build.sh uninstall NS3_DIR   remove it again
END
}

# fail EXIT_CODE MESSAGE
fail() {
  echo "error: $2" >&2
  exit "$1"
}

absolute() (
  cd "$caller" && realpath -m "$1"
)

build() {
  require_packages "${BUILD_PACKAGES[@]}"
  (require_packages "${NS3_PACKAGES[@]}") || echo "warning: going on without ns-3" >&2
  cargo build --locked --release -p vndn
}

demo() {
  local engine=ns3
  grep -q '^ns3 *works' <<<"$("$target/release/vndn" doctor)" || engine=fast
  "$target/release/vndn" run urban --engine $engine --policy none,cee --strategy v-ndn,adaptive \
    --runs 4 --out "$target/demo" --set duration=10 --set mobility.vehicles=50 \
    --set mobility.length=700 --set content.chunks=10 --set content.catalog=100 \
    --set workload.rate=4 --set cache.capacity=50
  printf '\nOpen %s for the plots. Next, the whole preset in the fast engine:\n' "$target/demo/report.html"
  echo "  $target/release/vndn run urban --engine fast --policy cee,dante,expected-hits --runs 5"
}

# claims GARR_FILE
claims() {
  [[ -n ${VNDN_NDNSIM:-} ]] || fail 2 "the page needs ndnSIM; set VNDN_NDNSIM, or use \`vndn claims --out DIR\`"
  build
  "$target/release/vndn" claims --out "$target/claims" --garr "$1"
  cp "$target"/claims/reproduction.{md,jsonl} docs/
}

case "${1:-build} $#" in
"build 0" | "build 1") build ;;
"demo 1") build; demo ;;
"claims 2") claims "$(absolute "$2")" ;;
"figures "*) build; VNDN=$target/release/vndn python3 scripts/figures.py --out "$target/figures" "${@:2}" ;;
"test 1") run_checks ;;
"package 1") build; package ;;
"install 2") install_module "$(absolute "$2")" ;;
"install 4")
  [[ $3 == --with ]] || fail 2 "write: ./build.sh install NS3_DIR --with DIR"
  install_module "$(absolute "$2")" "$(absolute "$4")"
  ;;
"uninstall 2") uninstall_module "$(absolute "$2")" ;;
"help 1" | "--help 1" | "-h 1") usage ;;
*) usage >&2 && exit 2 ;;
esac
