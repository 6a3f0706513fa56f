#!/usr/bin/env bash
# Gets the orgtree binary for action.yml. It writes only under RUNNER_TEMP, and
# leaves PATH and Go's settings as they are for the job's later steps.
#
#   download   Fetches the binary if the Action's source is a release's. Sets the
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

is_release() { [[ $1 =~ ^v[0-9]+\.[0-9]+\.[0-9]+$ ]]; }

# release_at prints the release whose tag is on the same commit as a tag, a
# branch or a commit id, if there is one.
release_at() {
  GIT_TERMINAL_PROMPT=0 git -c http.lowSpeedLimit=1 -c http.lowSpeedTime=30 \
    ls-remote --heads --tags "$GITHUB_SERVER_URL/$ACTION_REPOSITORY" </dev/null |
    awk -v ref="$1" '
      # An annotated tag is listed twice. The second line, with ^{}, has its commit.
      { sub(/\^\{\}$/, "", $2); commit[$2] = $1 }
      END {
        wanted = tolower(ref)
        if (("refs/heads/" ref) in commit) wanted = commit["refs/heads/" ref]
        if (("refs/tags/" ref) in commit) wanted = commit["refs/tags/" ref]
        for (name in commit)
          if (commit[name] == wanted && name ~ /^refs\/tags\/v[0-9]+\.[0-9]+\.[0-9]+$/) print substr(name, 11)
      }' | sort -V | tail -n 1
}

# install_release fails if the release cannot be had, or was built from other
# source than this. That happens when a tag such as v1 moves as the job starts.
install_release() {
  local release=$1 asset=$2 source=$3 sums
  local url=$GITHUB_SERVER_URL/$ACTION_REPOSITORY/releases/download/$release
  local binary=$home/$release/$asset
  [[ $release == "$ACTION_REF" || $(fetch "$url/source.txt") == "$source" ]] || return
  mkdir -p "$home/$release"
  sums=$(fetch "$url/checksums.txt") && fetch "$url/$asset" >"$binary" || return
  grep -Fqx "$(sha256 <"$binary")  $asset" <<<"$sums" ||
    fail "$asset does not match the checksum of release $release, and was not run."
  chmod +x "$binary"
  output binary "$binary"
}

download() {
  local asset source release=${ACTION_REF:-}
  asset=$(asset_name)
  source=$(bash scripts/source-hash.sh)
  if [[ -n $release ]] && ! is_release "$release"; then
    release=$(release_at "$release") || release=
  fi
  if [[ -n $release ]]; then
    install_release "$release" "$asset" "$source" && return
    # A private copy of the Action, or one mirrored to GitHub Enterprise, has no public assets.
    echo "::notice::Release $release has no binary of this source to download, so orgtree is built from source."
  fi
  output binary "$home/$source/$asset"
  output cache-key "$asset-$source"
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
  go=$(find_go) || fail "Building orgtree needs Go. Add actions/setup-go before this step, or use a release such as @v1."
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
