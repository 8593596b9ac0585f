# shellcheck shell=bash disable=SC2154
# Every linter and test, for build.sh.

NEWER_NS3=3.44.post0

# Python tools and the independent peers that tests compare with, in a folder of their own.
prepare_python() {
  venv=$target/venv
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

# A second vndn, against the ns-3 of PyPI's wheel, whose radio must agree with ours as well.
check_newer_ns3() {
  [[ $(uname -m) == x86_64 ]] || return 0
  local wheel=$target/ns3-$NEWER_NS3
  if [[ ! -d $wheel ]]; then
    "$venv/bin/pip" install --quiet --disable-pip-version-check --no-deps --only-binary=:all: \
      --python-version 3.11 --upgrade --target "$wheel.partial" "ns3==$NEWER_NS3"
    mv "$wheel.partial" "$wheel"
  fi
  VNDN_NS3=$wheel/ns3 cargo build --locked --all-features --bin vndn --test radio
  cp "$target/debug/vndn" "$target/vndn-newer-ns3"
  VNDN_NS3=$wheel/ns3 cargo test --locked --all-features --test radio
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

lint() {
  # By file, because `cargo fmt` misses the modules that the policy registry declares.
  find rust -name '*.rs' -exec rustfmt --edition 2024 --check {} +
  find cpp ns3-scenarios tests \( -name '*.[ch]pp' -o -name '*.cc' -o -name '*.h' \) \
    -exec clang-format --dry-run --Werror {} +
  shellcheck --external-sources build.sh .ci/run scripts/*.sh
  "$venv/bin/ruff" check --quiet python tests wscript-patch/wscript
  "$venv/bin/ruff" format --quiet --check python tests wscript-patch/wscript
  "$venv/bin/mypy" --strict --cache-dir "$target/mypy" wscript-patch/wscript
  "$venv/bin/mypy" --cache-dir "$target/mypy" python/vndn python/examples
  (cd "$target" && "$venv/bin/python" -m mypy.stubtest --concise vndn._native)
  check_cpp_warnings
  cargo clippy --locked --workspace --all-targets --all-features -- -D warnings
}

end_to_end() {
  VNDN=$target/release/vndn "$venv/bin/python" -B -m pytest -p no:cacheprovider -rs "$@"
}

run_checks() {
  require_packages "${BUILD_PACKAGES[@]}" "${NS3_PACKAGES[@]}" "${TEST_PACKAGES[@]}"
  prepare_python
  check_newer_ns3
  build
  install_package
  lint
  # Side by side, since most end-to-end tests leave a core idle. Those that call Cargo come after.
  local calling_cargo=(tests/test_{build_script,ns3_versions,own_crate}.py) status=0
  nice cargo test --locked --all-features >"$target/cargo-test.log" 2>&1 &
  end_to_end tests "${calling_cargo[@]/#/--ignore=}" || status=$?
  wait $! || status=$?
  cat "$target/cargo-test.log"
  ((status == 0)) || fail "$status" "tests have failed"
  end_to_end "${calling_cargo[@]}"
}
