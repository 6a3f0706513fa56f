# Checks orgtree.yaml. For other trees, give their root files in the hook's
# args, such as [cockroach/orgtree.yaml, bigquery/orgtree.yaml].
- id: orgtree-validate
  name: orgtree validate
  description: Check a tree file and its includes, without network or credentials.
  language: golang
  entry: orgtree validate
  # An included file cannot be checked alone, and deleting one breaks the tree
  # too, so the hook starts from the root file whatever has changed.
  pass_filenames: false
  always_run: true
