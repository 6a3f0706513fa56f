name: orgtree
description: Plan on pull requests, apply what was reviewed on merge, and report drift, for CockroachDB Cloud and BigQuery folders.
branding:
  icon: git-branch
  color: purple

# The service's credentials are not inputs: they go in the step's env. To apply
# with no stored key, set COCKROACH_OIDC_AUDIENCE and COCKROACH_VANITY_NAME, and
# give the job id-token: write. See docs/action.md.
inputs:
  mode:
    description: plan, apply, drift or expire. By default the event decides between the first three.
    default: ""
  file:
    description: The tree file, or several, one a line, or a glob such as org/*/orgtree.yaml.
    default: orgtree.yaml
  token:
    description: The GitHub token for comments and issues.
    default: ${{ github.token }}
  digest:
    description: On workflow_dispatch, apply exactly the plan with this digest, reviewed or not.
    default: ""
  allow-removals:
    description: Allow this many deletions and revocations, in place of the tree's max_removals.
    default: ""
  offline:
    description: Plan against the base revision instead of the live service, so that no key is needed.
    default: "false"
  cost:
    description: In a plan, price each move and deleted cluster from the latest finalized invoice. Whoever can read the pull request sees the amounts.
    default: "false"
  fail-on-drift:
    description: Fail the drift job if there is drift, as well as opening the issue.
    default: "false"
  author:
    description: The login whose comments and issues are orgtree's. By default, the token's.
    default: ""

outputs:
  has-changes:
    description: Whether the plan has anything to do, or there is drift (true or false).
    value: ${{ steps.orgtree.outputs.has-changes }}
  changes:
    description: The number of changes.
    value: ${{ steps.orgtree.outputs.changes }}
  removals:
    description: The number of deletions and revocations among the changes.
    value: ${{ steps.orgtree.outputs.removals }}
  gains:
    description: The number of roles gained, one for each principal and object.
    value: ${{ steps.orgtree.outputs.gains }}
  losses:
    description: The number of roles lost, one for each principal and object.
    value: ${{ steps.orgtree.outputs.losses }}
  digest:
    description: The plan's digest, one a line for several trees. An offline plan has none.
    value: ${{ steps.orgtree.outputs.digest }}
  full-digest:
    description: The digest that also covers indirect gains of access. Use this one to approve a plan.
    value: ${{ steps.orgtree.outputs.full-digest }}
  plan-path:
    description: The path of the plan as JSON, one a line for several trees.
    value: ${{ steps.orgtree.outputs.plan-path }}
  applied:
    description: Whether this run left the service equal to every tree (true or false).
    value: ${{ steps.orgtree.outputs.applied }}

runs:
  using: composite
  steps:
    - name: Download orgtree
      id: install
      shell: bash
      env:
        ACTION_REPOSITORY: ${{ github.action_repository }}
        ACTION_REF: ${{ github.action_ref }}
      run: bash "$GITHUB_ACTION_PATH/scripts/action-install.sh" download

    - name: Restore an earlier build
      id: cache
      if: steps.install.outputs.cache-key != ''
      uses: actions/cache/restore@cdf6c1fa76f9f475f3d7449005a359c84ca0f306 # v5.0.3
      with:
        path: ${{ steps.install.outputs.binary }}
        key: ${{ steps.install.outputs.cache-key }}

    - name: Build orgtree
      id: build
      if: steps.install.outputs.cache-key != ''
      shell: bash
      env:
        BINARY: ${{ steps.install.outputs.binary }}
      run: bash "$GITHUB_ACTION_PATH/scripts/action-install.sh" build

    - name: Save the build
      if: steps.build.outputs.built == 'true'
      uses: actions/cache/save@cdf6c1fa76f9f475f3d7449005a359c84ca0f306 # v5.0.3
      with:
        path: ${{ steps.install.outputs.binary }}
        key: ${{ steps.install.outputs.cache-key }}

    - name: Run orgtree
      id: orgtree
      shell: bash
      env:
        BINARY: ${{ steps.install.outputs.binary }}
        GITHUB_TOKEN: ${{ inputs.token }}
        INPUT_MODE: ${{ inputs.mode }}
        INPUT_FILE: ${{ inputs.file }}
        INPUT_DIGEST: ${{ inputs.digest }}
        INPUT_ALLOW_REMOVALS: ${{ inputs.allow-removals }}
        INPUT_OFFLINE: ${{ inputs.offline }}
        INPUT_COST: ${{ inputs.cost }}
        INPUT_FAIL_ON_DRIFT: ${{ inputs.fail-on-drift }}
        INPUT_AUTHOR: ${{ inputs.author }}
      # With exec, the signal that cancels the job reaches orgtree, which then
      # finishes the calls in flight and reports.
      run: |
        exec "$BINARY" github \
          --file="$INPUT_FILE" \
          --digest="$INPUT_DIGEST" \
          --author="$INPUT_AUTHOR" \
          --offline="${INPUT_OFFLINE:-false}" \
          --cost="${INPUT_COST:-false}" \
          --fail-on-drift="${INPUT_FAIL_ON_DRIFT:-false}" \
          ${INPUT_ALLOW_REMOVALS:+"--allow-removals=$INPUT_ALLOW_REMOVALS"} \
          -- ${INPUT_MODE:+"$INPUT_MODE"}
