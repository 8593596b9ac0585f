# shellcheck shell=bash disable=SC2154
# Packs the program as a .deb, for build.sh.

package() {
  require_packages "dpkg-dev: command -v dpkg-shlibdeps"
  local program=$target/release/vndn staged=$target/deb version libraries file
  version=$("$program" --version | cut -d ' ' -f 2)
  rm -rf "$staged"
  install -Ds "$program" "$staged/root/usr/bin/vndn"
  local share=$staged/root/usr/share
  mkdir -p "$staged"/{debian,root/DEBIAN} \
    "$share"/{doc/vndn,bash-completion/completions,zsh/vendor-completions,fish/vendor_completions.d}
  "$program" completions bash >"$share/bash-completion/completions/vndn"
  "$program" completions zsh >"$share/zsh/vendor-completions/_vndn"
  "$program" completions fish >"$share/fish/vendor_completions.d/vndn.fish"
  cp -r README.md docs "$share/doc/vndn"
  cp LICENSE "$share/doc/vndn/copyright"

  # dpkg-shlibdeps insists on a source package around it.
  : >"$staged/debian/control"
  libraries=$(cd "$staged" && dpkg-shlibdeps -O root/usr/bin/vndn)
  cat >"$staged/root/DEBIAN/control" <<END
Package: vndn
Version: $version
Architecture: $(dpkg --print-architecture)
Maintainer: ${DEBEMAIL:-The vndn authors}
Section: science
Priority: optional
Depends: ${libraries#shlibs:Depends=}, sumo
Description: caching policies for vehicular Named Data Networking
 Compares caching policies on SUMO traffic over 802.11p, in ns-3 or in a
 fast engine. This build links ns-3, and so falls under the GPL, version 2.
END
  file=$target/vndn_${version}_$(dpkg --print-architecture).deb
  chmod -R go=rX "$staged/root"
  dpkg-deb --root-owner-group --build "$staged/root" "$file" >&2
  echo "$file"
}
