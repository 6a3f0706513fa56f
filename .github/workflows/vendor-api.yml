# Holds the CockroachDB Cloud client and its sandbox to the vendor's newest OpenAPI
# file. It fails on a request or reply that the file rules out, and on a role,
# cluster state, shape, plan, edition or API version that orgtree does not know.
name: Vendor API

on:
  schedule:
    - cron: "17 6 * * 1"
  workflow_dispatch:

permissions:
  contents: read

jobs:
  cockroach:
    runs-on: ubuntu-latest
    timeout-minutes: 15
    steps:
      - uses: actions/checkout@de0fac2e4500dabe0009e67214ff5f5447ce83dd # v6.0.2
        with:
          persist-credentials: false
      - uses: actions/checkout@de0fac2e4500dabe0009e67214ff5f5447ce83dd # v6.0.2
        with:
          repository: cockroachdb/cockroach-cloud-sdk-go
          path: .vendor-api
          sparse-checkout: internal/spec/openapi.json
          sparse-checkout-cone-mode: false
          persist-credentials: false
      - uses: actions/setup-go@4b73464bb391d4059bd26b0524d20df3927bd417 # v6.3.0
        with:
          go-version-file: go.mod
      - run: go test -v -run Vendor ./internal/cloud/cockroach
        env:
          ORGTREE_COCKROACH_SPEC: ${{ github.workspace }}/.vendor-api/internal/spec/openapi.json
