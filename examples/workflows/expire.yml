# Revokes the grants whose `until` is past, and changes nothing else. A grant
# ends when this next runs, and GitHub may start a scheduled run late, or skip it.
name: orgtree expire

on:
  schedule:
    - cron: "7 * * * *"
  workflow_dispatch:

permissions:
  contents: read
  id-token: write # to sign in with the runner's token, so that no admin key is stored

# Not the group of the apply workflow, whose waiting run this one would cancel.
concurrency:
  group: orgtree-expire
  cancel-in-progress: false

jobs:
  expire:
    runs-on: ubuntu-latest
    timeout-minutes: 15
    # It signs in as the actor, as the apply does. If this environment has
    # required reviewers, each run waits for one: give the job another then.
    environment: orgtree
    steps:
      - uses: actions/checkout@v6
        with:
          fetch-depth: 1
          persist-credentials: false
      - uses: OWNER/orgtree@v1
        with:
          mode: expire
          file: org/orgtree.yaml
        env:
          COCKROACH_OIDC_AUDIENCE: orgtree
          COCKROACH_VANITY_NAME: ${{ vars.COCKROACH_VANITY_NAME }}
          # For an organization without JWT issuers. If this secret exists, it is used instead.
          COCKROACH_API_KEY: ${{ secrets.COCKROACH_APPLY_KEY }}
