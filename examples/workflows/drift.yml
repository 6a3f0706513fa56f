# Keeps one issue open for as long as the live service differs from the tree.
name: orgtree drift

on:
  schedule:
    - cron: "17 */6 * * *"
  workflow_dispatch:

permissions:
  contents: read
  issues: write

# Not the group of the apply workflow, whose waiting run this one would cancel.
concurrency:
  group: orgtree-drift
  cancel-in-progress: false

jobs:
  drift:
    runs-on: ubuntu-latest
    timeout-minutes: 15
    # If COCKROACH_PLAN_KEY is not a repository secret, name the environment that has it:
    # environment: orgtree-drift
    steps:
      - uses: actions/checkout@v6
        with:
          fetch-depth: 1
          persist-credentials: false
      - uses: OWNER/orgtree@v1
        with:
          mode: drift
          file: org/orgtree.yaml
        env:
          COCKROACH_API_KEY: ${{ secrets.COCKROACH_PLAN_KEY }}
