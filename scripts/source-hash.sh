#!/usr/bin/env bash
# Prints one hash of the names and contents of all the files that can affect the
# binary. A release publishes it, so that the Action can tell whether a copy of
# the source, which comes without git's history, is the one that was released.
set -euo pipefail
cd "$(dirname "$0")/.."

sha256=(sha256sum)
command -v sha256sum >/dev/null || sha256=(shasum -a 256) # macOS

# On Windows, sha256sum puts a star before each name.
find . \( -path ./.git -o -path ./dist -o -path ./docs -o -path ./README.md \) -prune -o -type f -print0 |
  LC_ALL=C sort -z | xargs -0 "${sha256[@]}" | sed 's/ \*/  /' | "${sha256[@]}" | cut -d' ' -f1
