name: Release

on:
  push:
    tags: ["v[0-9]+.[0-9]+.[0-9]+"]

permissions: {}

jobs:
  check:
    uses: ./.github/workflows/ci.yml
    permissions:
      contents: read

  publish:
    needs: check
    runs-on: ubuntu-latest
    timeout-minutes: 30
    permissions:
      contents: write
    steps:
      - uses: actions/checkout@de0fac2e4500dabe0009e67214ff5f5447ce83dd # v6.0.2
        with:
          fetch-depth: 0 # for the other tags
          persist-credentials: false
      - uses: actions/setup-go@4b73464bb391d4059bd26b0524d20df3927bd417 # v6.3.0
        with:
          go-version-file: go.mod
          # What is published is built from source, not from what another job left.
          cache: false
      - run: scripts/release.sh "$GITHUB_REF_NAME"
      - name: Publish
        env:
          GH_TOKEN: ${{ github.token }}
        run: gh release create "$GITHUB_REF_NAME" dist/* --verify-tag --generate-notes
      # Workflows name the Action as orgtree@v1. A fix to an older minor
      # version must not take them back to it.
      - name: Move the major version's tag
        env:
          GH_TOKEN: ${{ github.token }}
        run: |
          major=${GITHUB_REF_NAME%%.*}
          refs=repos/$GITHUB_REPOSITORY/git/refs
          newest=$(git tag --list "$major.*" | grep -v -e - | sort -V | tail -n 1)
          if [[ $newest != "$GITHUB_REF_NAME" ]]; then
            echo "$major stays at $newest"
          elif [[ -n $(git tag --list "$major") ]]; then
            gh api --method PATCH "$refs/tags/$major" -f sha="$(git rev-parse HEAD)" -F force=true
          else
            gh api "$refs" -f ref="refs/tags/$major" -f sha="$(git rev-parse HEAD)"
          fi
