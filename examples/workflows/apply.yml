# Applies what was reviewed once it is merged. Run it by hand if a merge started
# no run, or with a digest to apply a plan that no pull request showed.
name: orgtree apply

on:
  push:
    branches: [main]
    paths: [org/**]
  workflow_dispatch:
    inputs:
      digest:
        description: To apply a plan that was not reviewed, its digest, from the refused run or the drift issue
      allow-removals:
        description: Deletions and revocations to allow, if more than max_removals

permissions:
  checks: read # to see that a fork's plan ran
  contents: read
  id-token: write # to sign in with the runner's token, so that no admin key is stored
  issues: write # to close the drift issue
  pull-requests: write

# One apply at a time, and never cut short. A waiting run may give way to a
# newer one, which covers the same pull requests.
concurrency:
  group: orgtree-apply
  cancel-in-progress: false

jobs:
  apply:
    runs-on: ubuntu-latest
    timeout-minutes: 120 # a dedicated cluster can take half an hour to build
    # Only a job in this environment can sign in as the actor. Limit its
    # deployment branches to the default branch.
    environment: orgtree
    steps:
      - uses: actions/checkout@v6
        with:
          fetch-depth: 50 # saves calls: older commits are read through the API
          persist-credentials: false
      - uses: OWNER/orgtree@v1
        with:
          mode: apply
          file: org/orgtree.yaml
          digest: ${{ inputs.digest }}
          allow-removals: ${{ inputs.allow-removals }}
        env:
          COCKROACH_OIDC_AUDIENCE: orgtree
          COCKROACH_VANITY_NAME: ${{ vars.COCKROACH_VANITY_NAME }}
          # For an organization without JWT issuers. If this secret exists, it is used instead.
          COCKROACH_API_KEY: ${{ secrets.COCKROACH_APPLY_KEY }}
