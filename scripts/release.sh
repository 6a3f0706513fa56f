#!/usr/bin/env bash
# Builds a release into dist/: one static binary for each target,
# checksums.txt, and in source.txt the hash of what they were built from. The
# Action downloads them by these names.
#
#   scripts/release.sh v1.2.3               every target
#   scripts/release.sh v1.2.3 linux/amd64   only those named
set -euo pipefail
cd "$(dirname "$0")/.."

supported=({linux,darwin,windows}/{amd64,arm64})

fail() {
  printf '%s\nusage: scripts/release.sh vX.Y.Z [OS/ARCH...]\n' "$1" >&2
  exit 1
}

is_supported() {
  local target
  for target in "${supported[@]}"; do
    [[ $1 == "$target" ]] && return
  done
  return 1
}

version=${1:-}
[[ $version =~ ^v[0-9]+\.[0-9]+\.[0-9]+(-[0-9A-Za-z.-]+)?$ ]] || fail "\"$version\" is not a version"
shift
(($#)) || set -- "${supported[@]}"
for target; do
  is_supported "$target" || fail "\"$target\" is not one of: ${supported[*]}"
done

# Binaries of an earlier version must not end up under these checksums.
mkdir -p dist
rm -f dist/orgtree_* dist/checksums.txt
bash scripts/source-hash.sh >dist/source.txt

for target; do
  os=${target%/*} arch=${target#*/}
  binary=dist/orgtree_${os}_${arch}
  [[ $os == windows ]] && binary+=.exe
  echo "building $binary" >&2
  CGO_ENABLED=0 GOOS=$os GOARCH=$arch \
    go build -trimpath -ldflags "-s -w -X main.version=$version" -o "$binary" ./cmd/orgtree
done

cd dist
if command -v sha256sum >/dev/null; then
  sha256sum orgtree_* >checksums.txt
else
  shasum -a 256 orgtree_* >checksums.txt # macOS
fi
cat checksums.txt
