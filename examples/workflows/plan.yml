# Comments on each pull request with what merging it would change.
name: orgtree plan

on:
  pull_request:
    # The folder of the tree and its includes. Remove the filter if this check is
    # required: a required check that is skipped stays pending. Without it, a
    # pull request that leaves the tree alone passes at once.
    paths: [org/**]
  merge_group:

permissions:
  checks: read # in a merge queue, to see that a fork's plan ran
  contents: read
  pull-requests: write

concurrency:
  group: orgtree-plan-${{ github.ref }}
  cancel-in-progress: true

jobs:
  plan:
    runs-on: ubuntu-latest
    timeout-minutes: 15
    steps:
      - uses: actions/checkout@v6
        with:
          fetch-depth: 2 # the test merge, and the base that it is compared with
          persist-credentials: false
      - uses: OWNER/orgtree@v1
        with:
          mode: plan
          file: org/orgtree.yaml
        env:
          # The key of an AUDITOR, which can only read. Pull requests from forks
          # and Dependabot get no secret, and an offline plan.
          COCKROACH_API_KEY: ${{ secrets.COCKROACH_PLAN_KEY }}
