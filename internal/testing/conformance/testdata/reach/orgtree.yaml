# Every sort of write to an allowlist, to backups and to a maintenance window.
version: 1
backend: cockroach
actor: serviceAccount:orgtree
networks:
  office: [203.0.113.0/24]
clusters:
  open-db:
    plan: STANDARD
    vcpus: 2
    allowlist: [network:office, {cidr: 192.0.2.0/28, name: jump host, sql: false, ui: true}]
    backups: {frequency_minutes: 1440} # as it is now, but the change of plan resets it
  kept-db:
    maintenance_window: none
folders:
  Payments:
    clusters:
      new-db:
        plan: ADVANCED
        cloud: GCP
        regions: {us-east1: 3}
        vcpus: 4
        storage_gib: 100
        allowlist: [network:office, 198.51.100.7]
        backups: {frequency_minutes: 60, retention_days: 90}
        maintenance_window: {start: Sun 02:00, hours: 6}
