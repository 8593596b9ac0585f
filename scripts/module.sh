# shellcheck shell=bash disable=SC2154
# Places the module in an ndnSIM checkout, for build.sh. Nothing outside contrib/vndn is touched.

# Tells our folder from one of the user's that has the same name.
MARKER=.installed-by-vndn
SUMS=.sha256-by-vndn

require_checkout() {
  [[ -f $1/waf && -f $1/src/ndnSIM/NFD/wscript ]] ||
    fail 2 "$1 is not the ns-3 folder of an ndnSIM checkout, which has waf and src/ndnSIM/NFD"
  [[ ! -e $1/contrib/vndn || -e $1/contrib/vndn/$MARKER ]] ||
    fail 2 "$1/contrib/vndn was not placed by this script; move it away"
  local foreign
  foreign=$(foreign_files "$1/contrib/vndn")
  [[ -z $foreign ]] ||
    fail 2 "$1/contrib/vndn is replaced as a whole, and these files in it are not as this script wrote them; move them away: $foreign"
}

# The files in a module that the user added or changed.
foreign_files() (
  cd "$1" 2>/dev/null || return 0
  find . ! -type d ! -name "$MARKER" ! -name "$SUMS" ! -path '*/__pycache__/*' -exec sha256sum {} + |
    { grep -vxFf <(cat "$SUMS" 2>/dev/null) || true; } | cut -c 69- | paste -sd ' '
)

# Prints 28 or 29, by the NFD that the checkout has.
ndnsim_version() {
  local nfd
  nfd=$(sed -n "s/^VERSION = ['\"]\(.*\)['\"].*/\1/p" "$1/src/ndnSIM/NFD/wscript")
  case $nfd in
  0.7.0) echo 28 ;;
  22.02) echo 29 ;;
  *) fail 2 "$1 has NFD ${nfd:-of an unknown version}; vndn needs ndnSIM 2.8 (NFD 0.7.0) or 2.9 (NFD 22.02)" ;;
  esac
}

# The next two set `built`, Cargo's target folder; `library`, the static library; `source`, the vndn
# that it was built from; and `program`, which has the same schemes and must be built with it, since
# vndn refuses a module of other source than its own.
build_our_library() {
  built=$target source=$root library=$target/release/libvndn_bridge.a
  env -u VNDN_LINKED_SCHEMES cargo rustc --locked --release -p vndn-bridge --crate-type staticlib
  cargo build --locked --release -p vndn
  program=("$target/release/vndn")
}

build_their_library() {
  local crate=$1 manifest=(--manifest-path "$1/Cargo.toml")
  grep -rqs 'export_to_ndnsim!' "$crate/src" ||
    fail 2 "$crate is not a crate that \`vndn new\` wrote: its src/ has no vndn::export_to_ndnsim!"
  built=${CARGO_TARGET_DIR:-$crate/target}
  local host
  host=$(rustc -vV | sed -n 's/^host: //p')
  source=$(cargo metadata --format-version 1 --filter-platform "$host" "${manifest[@]}" |
    sed -n 's|.*"manifest_path":"\([^"]*\)/rust/bridge/Cargo.toml".*|\1|p')
  [[ -d $source/cpp ]] || fail 2 "$crate/Cargo.toml must depend on vndn, by a path or a git URL"
  library=$(VNDN_LINKED_SCHEMES=1 cargo rustc --release "${manifest[@]}" --lib --no-default-features \
    --crate-type staticlib --message-format json-render-diagnostics |
    sed -n 's|.*"filenames":\["\([^"]*\.a\)"\].*|\1|p')
  cargo build --release "${manifest[@]}"
  program=(cargo run --quiet --release "${manifest[@]}" --)
}

# install_module NS3_DIR [CRATE]
install_module() {
  local checkout=$1 module=$1/contrib/vndn version built library source program
  require_checkout "$checkout"
  version=$(ndnsim_version "$checkout")
  require_packages "${BUILD_PACKAGES[@]}"
  if (($# == 1)); then build_our_library; else build_their_library "$2"; fi

  # By process, since installs into two checkouts may run at once.
  local staged=$built/module-$$
  rm -rf "$staged"
  mkdir -p "$staged"/{model,lib}
  if [[ -d $checkout/contrib ]]; then
    cp "$module/$MARKER" "$staged" 2>/dev/null || : >"$staged/$MARKER"
  else
    mkdir "$checkout/contrib"
    echo "made contrib" >"$staged/$MARKER"
  fi
  printf '#define VNDN_NDNSIM %s\n' "$version" >"$staged/model/vndn-version.hpp"
  cp "$source"/cpp/{ns3,ndnsim}/* "$staged/model"
  rm "$staged"/model/vndn-host.*
  cp "$built/cxxbridge/vndn-bridge/src/types.rs.h" "$staged/model/vndn-types.hpp"
  cp "$built/cxxbridge/vndn-bridge/src/ffi.rs.h" "$staged/model/vndn-bridge.hpp"
  cp "$library" "$staged/lib/libvndn_bridge.a"
  cp -r "$source"/{wscript-patch/wscript,ns3-scenarios/{programs,examples}} "$staged"
  grep -L '^\[wired\]' "$source"/ns3-scenarios/presets/*.toml | xargs -d '\n' basename -s .toml >"$staged/presets.txt"
  local sums
  sums=$(cd "$staged" && find . -type f -exec sha256sum {} +)
  echo "$sums" >"$staged/$SUMS"
  rm -rf "$module"
  mv "$staged" "$module"
  cat >&2 <<END
The module for ndnSIM 2.${version:1} is in $module.
The first time, configure ndnSIM again as you did before, so that waf finds it. Then, there:
  ./waf --run "vndn-urban --policy=dante"
END
  "${program[@]}" doctor --checkout "$checkout" >&2
}

uninstall_module() {
  require_checkout "$1"
  local made_contrib=false
  [[ ! -s $1/contrib/vndn/$MARKER ]] || made_contrib=true
  rm -rf "$1/contrib/vndn"
  ! $made_contrib || rmdir --ignore-fail-on-non-empty "$1/contrib"
  echo "The module is removed. Configure ndnSIM again, so that waf forgets it." >&2
}
