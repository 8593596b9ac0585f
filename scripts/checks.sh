# shellcheck shell=bash disable=SC2154
# Every linter and test, for build.sh.

NEWER_NS3=3.44.post0
NEWER_SUMO=1.28.0
CALLING_CARGO=(tests/test_{build_script,ns3_versions,own_crate,tutorial}.py)

# Cargo with the other crates as the program has them, so that they are compiled once. Ours get
# their assertions and overflow checks, and less of the optimizer.
checked_cargo() {
  local command=$1 manifest crate setting level settings=()
  shift
  for manifest in rust/*/Cargo.toml; do
    crate=$(sed -n '0,/^name = /s///p' "$manifest")
    # No simulation spends its time in these.
    [[ $crate =~ ^\"vndn(-study|-bridge|-build|-python)?\"$ ]] && level=0 || level=1
    for setting in opt-level=$level debug-assertions=true overflow-checks=true codegen-units=16; do
      settings+=(--config "profile.release.package.$crate.$setting")
    done
  done
  cargo "$command" --locked --release --all-features "${settings[@]}" "$@"
}

# step COMMAND...: runs it, and says how long it took.
step() {
  local began=$SECONDS
  "$@"
  echo "$1 took $((SECONDS - began)) s" >&2
}

# Python tools and the independent peers that tests compare with, in a folder of their own.
prepare_python() {
  cmp -s tests/requirements.txt "$venv/requirements.txt" && return
  python3 -m venv --clear "$venv"
  "$venv/bin/pip" install --quiet --disable-pip-version-check -r tests/requirements.txt
  cp tests/requirements.txt "$venv"
}

# The wheel that a user would build, in the Python of the tests.
install_package() {
  local pip=("$venv/bin/pip" --quiet --disable-pip-version-check)
  rm -rf "$target/wheel"
  PATH=$venv/bin:$PATH "${pip[@]}" wheel --no-build-isolation --no-deps -w "$target/wheel" .
  "${pip[@]}" uninstall --yes vndn 2>/dev/null
  "${pip[@]}" install "$target"/wheel/vndn-*-abi3-*.whl
}

download_newer_ns3() {
  [[ $(uname -m) == x86_64 && ! -d $newer_ns3 ]] || return 0
  "$venv/bin/pip" install --quiet --disable-pip-version-check --no-deps --only-binary=:all: \
    --python-version 3.11 --upgrade --target "$newer_ns3.partial" "ns3==$NEWER_NS3"
  mv "$newer_ns3.partial" "$newer_ns3"
}

# Eclipse's own packages, beside Debian's older SUMO.
install_newer_sumo() {
  [[ ! -f $newer_sumo/installed ]] || return 0
  python3 -m venv --clear "$newer_sumo"
  "$newer_sumo/bin/pip" install --quiet --disable-pip-version-check \
    "eclipse-sumo==$NEWER_SUMO" "libsumo==$NEWER_SUMO"
  touch "$newer_sumo/installed"
}

prepare_tools() {
  require_packages "${TEST_PACKAGES[@]}"
  prepare_python
  download_newer_ns3
  install_newer_sumo
}

# A second vndn, against the ns-3 of PyPI's wheel, whose radio must agree with ours as well.
check_newer_ns3() {
  [[ -d $newer_ns3 ]] || return 0
  VNDN_NS3=$newer_ns3/ns3 checked_cargo build --bin vndn --test radio
  cp "$target/release/vndn" "$target/vndn-newer-ns3"
  # This puts the usual program back in its place.
  build
  VNDN_NS3=$newer_ns3/ns3 checked_cargo test --test radio
}

# Our C++ for stock ns-3. The rest needs ndnSIM, and tests/test_ndnsim.py compiles it.
check_cpp_warnings() {
  local generated=$target/cxxbridge headers
  headers=$(mktemp -d)
  cp "$generated/vndn-bridge/src/types.rs.h" "$headers/vndn-types.hpp"
  cp "$generated/vndn-bridge/src/ffi.rs.h" "$headers/vndn-bridge.hpp"
  printf '%s\n' cpp/ns3/*.cpp | xargs -P "$(nproc)" -n 1 \
    c++ -std=c++17 -fsyntax-only -Wall -Wextra -Werror -DVNDN_OWN_ALLOCATOR -Icpp/ns3 \
    -isystem "$generated" -isystem "$headers"
  rm -r "$headers"
}

lint_without_cargo() {
  # By file, because `cargo fmt` misses the modules that the policy registry declares.
  find rust -name '*.rs' -exec rustfmt --edition 2024 --check {} +
  find cpp ns3-scenarios tests \( -name '*.[ch]pp' -o -name '*.cc' -o -name '*.h' \) \
    -exec clang-format --dry-run --Werror {} +
  shellcheck --external-sources build.sh .ci/run scripts/*.sh
  "$venv/bin/ruff" check --quiet python rust scripts tests wscript-patch/wscript
  "$venv/bin/ruff" format --quiet --check python rust scripts tests wscript-patch/wscript
  "$venv/bin/mypy" --strict --cache-dir "$target/mypy" wscript-patch/wscript scripts/figures.py \
    rust/inputs/src/sumo/*.py
  # The installed package, since only the wheel has the stubs of `vndn._native`.
  "$venv/bin/mypy" --cache-dir "$target/mypy" --package vndn
  "$venv/bin/mypy" --cache-dir "$target/mypy" python/examples
  (cd "$target" && "$venv/bin/python" -m mypy.stubtest --concise vndn._native)
}

lint_with_cargo() {
  check_cpp_warnings
  checked_cargo clippy --workspace --all-targets -- -D warnings
}

# On a copy of the program, since Cargo replaces the original meanwhile.
end_to_end() {
  VNDN=$target/tested/vndn "$venv/bin/python" -B -m pytest -p no:cacheprovider -rsf "$@"
}

check_newer_sumo() {
  PATH=$newer_sumo/bin:$PATH end_to_end tests/test_live_users.py tests/test_live_routes.py
}

# All that takes Cargo's lock on the target folder, in turn.
with_cargo() {
  step checked_cargo test
  step lint_with_cargo
  step check_newer_ns3
  step end_to_end "${CALLING_CARGO[@]}"
}

run_checks() {
  local venv=$target/venv newer_ns3=$target/ns3-$NEWER_NS3 newer_sumo=$target/sumo-$NEWER_SUMO
  local status=0
  require_packages "${BUILD_PACKAGES[@]}" "${NS3_PACKAGES[@]}"
  step prepare_tools &
  local preparing=$!
  step build
  wait "$preparing"
  install -D "$target/release/vndn" "$target/tested/vndn"

  # Two lanes side by side, since each leaves a core idle at times.
  local in_parallel=(-n auto --dist loadfile --durations 5)
  step end_to_end "${in_parallel[@]}" tests --ignore=tests/python "${CALLING_CARGO[@]/#/--ignore=}" &
  local testing=$!
  step install_package
  with_cargo >"$target/cargo.log" 2>&1 &
  local checking=$!
  wait "$testing" || status=$?
  step end_to_end "${in_parallel[@]}" tests/python &
  wait $! || status=$?
  step check_newer_sumo &
  wait $! || status=$?
  step lint_without_cargo &
  wait $! || status=$?
  wait "$checking" || status=$?
  cat "$target/cargo.log"
  ((status == 0)) || fail "$status" "checks have failed"
}
