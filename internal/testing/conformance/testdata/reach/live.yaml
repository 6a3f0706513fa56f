version: 1
backend: cockroach
actor: serviceAccount:orgtree
clusters:
  open-db:
    plan: BASIC
    allowlist: [0.0.0.0/0, {cidr: 192.0.2.0/28, name: bastion, sql: true, ui: false}]
  kept-db:
    plan: ADVANCED
    maintenance_window: {start: Mon 00:00, hours: 6}
