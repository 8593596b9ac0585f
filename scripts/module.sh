# shellcheck shell=bash disable=SC2154
# Places the module in an ndnSIM checkout, for build.sh. Nothing outside contrib/vndn is touched.

# Tells our folder from one of the user's that has the same name.
MARKER=.installed-by-vndn

require_checkout() {
  [[ -f $1/waf && -d $1/src/ndnSIM/NFD ]] ||
    fail 2 "$1 is not the ns-3 folder of an ndnSIM checkout, which has waf and src/ndnSIM"
  [[ ! -e $1/contrib/vndn || -e $1/contrib/vndn/$MARKER ]] ||
    fail 2 "$1/contrib/vndn was not placed by this script; move it away"
}

install_module() {
  local checkout=$1 module=$1/contrib/vndn
  require_checkout "$checkout"
  require_packages "${BUILD_PACKAGES[@]}"
  # A folder of its own keeps this library, which has no host for stock ns-3, apart from vndn's.
  local built=$target/ndnsim
  cargo rustc --locked --release -p vndn-bridge --crate-type staticlib --target-dir "$built"
  # vndn refuses a module that was built from other source than itself.
  cargo build --locked --release -p vndn

  local staged=$built/module
  rm -rf "$staged"
  mkdir -p "$staged"/{model,lib} "$checkout/contrib"
  touch "$staged/$MARKER"
  cp cpp/ns3/* cpp/ndnsim/* "$staged/model"
  rm "$staged"/model/vndn-host.*
  cp "$built/cxxbridge/vndn-bridge/src/ffi.rs.h" "$staged/model/vndn-bridge.hpp"
  cp "$built/release/libvndn_bridge.a" "$staged/lib"
  cp -r wscript-patch/wscript ns3-scenarios/programs "$staged"
  grep -L '^\[wired\]' ns3-scenarios/presets/*.toml | xargs basename -s .toml >"$staged/presets.txt"
  rm -rf "$module"
  cp -r "$staged" "$module"
  cat >&2 <<END
The module is in $module.
The first time, configure ndnSIM again as you did before, so that waf finds it. Then, there:
  ./waf --run "vndn-urban --policy=dante"
END
}

uninstall_module() {
  require_checkout "$1"
  rm -rf "$1/contrib/vndn"
  echo "The module is removed. Configure ndnSIM again, so that waf forgets it." >&2
}
