#!/usr/bin/env bash
# Gets the orgtree binary for action.yml. It writes only under RUNNER_TEMP, and
# leaves PATH and Go's settings as they are for the job's later steps.
#
#   download   Fetches the binary if the Action's ref is a release. Sets the
#              output binary to its path and, if it has to be built, cache-key.
#   build      Builds BINARY from the Action's own source, unless it is there.
set -euo pipefail
cd "$(dirname "$0")/.."

home=$RUNNER_TEMP/orgtree-action

output() { printf '%s=%s\n' "$1" "$2" >>"$GITHUB_OUTPUT"; }

fail() {
  echo "::error::$1"
  exit 1
}

sha256() {
  if command -v sha256sum >/dev/null; then sha256sum; else shasum -a 256; fi | cut -d' ' -f1
}

asset_name() {
  local os arch suffix=
  case $RUNNER_OS in
  macOS) os=darwin ;;
  Windows) os=windows suffix=.exe ;;
  *) os=linux ;;
  esac
  case $RUNNER_ARCH in
  X64) arch=amd64 ;;
  ARM64) arch=arm64 ;;
  *) arch=$RUNNER_ARCH ;;
  esac
  echo "orgtree_${os}_$arch$suffix"
}

fetch() { curl --fail --silent --show-error --location --retry 3 --max-time 300 "$1"; }

download() {
  local asset url sums binary key
  asset=$(asset_name)
  if [[ ${ACTION_REF:-} =~ ^v[0-9]+\.[0-9]+\.[0-9]+$ ]]; then
    url=$GITHUB_SERVER_URL/$ACTION_REPOSITORY/releases/download/$ACTION_REF
    binary=$home/$ACTION_REF/$asset
    mkdir -p "$home/$ACTION_REF"
    if sums=$(fetch "$url/checksums.txt") && fetch "$url/$asset" >"$binary"; then
      grep -Fqx "$(sha256 <"$binary")  $asset" <<<"$sums" ||
        fail "$asset does not match the checksum of release $ACTION_REF, and was not run."
      chmod +x "$binary"
      output binary "$binary"
      return
    fi
    # A private copy of the Action, or one mirrored to GitHub Enterprise, has no public assets.
    echo "::notice::Release $ACTION_REF could not be downloaded, so orgtree is built from source."
  fi
  key=$(find . -type f \( -name '*.go' -o -name '*.json' -o -name go.mod -o -name go.sum \) -print0 |
    LC_ALL=C sort -z | xargs -0 cat | sha256)
  output binary "$home/$key/$asset"
  output cache-key "$asset-$key"
}

# Any Go from 1.21 on will do: it fetches and verifies the release that go.mod names.
find_go() {
  local go
  command -v go && return
  for go in "${RUNNER_TOOL_CACHE:-$home}"/go/*/*/bin/go; do
    [[ -x $go ]] && echo "$go" && return
  done
  return 1
}

build() {
  local go
  [[ -x ${BINARY:?} ]] && return
  go=$(find_go) || fail "Building orgtree needs Go. Add actions/setup-go before this step, or use a release such as @v1.0.0."
  # Files left in Go's usual caches would get in the way of restoring the job's own.
  env -u GOOS -u GOARCH -u GOROOT CGO_ENABLED=0 GOWORK=off GOTOOLCHAIN=auto GOFLAGS=-modcacherw \
    GOMODCACHE="${GOMODCACHE:-$home/modules}" GOCACHE="${GOCACHE:-$home/objects}" \
    "$go" build -buildvcs=false -ldflags '-s -w' -o "$BINARY" ./cmd/orgtree
  output built true
}

case ${1:-} in
download | build) "$1" ;;
*) fail "usage: action-install.sh download|build" ;;
esac
