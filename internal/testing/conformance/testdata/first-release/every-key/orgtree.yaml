version: 1
backend: cockroach
organization: org-3fk2a
actor: serviceAccount:orgtree

x-standard: &standard {plan: STANDARD, cloud: GCP, regions: [us-central1], vcpus: 4}

teams:
  dbas: [ann@example.com, user:BOB@example.com]
  on call: [team:dbas, cy@example.com]

grants:
  Org Admin: ann@example.com

folders:
  Payments:
    labels:
    grants:
      Cluster Operator: [team:on call, group:Analysts]
    folders:
      Production:
        moved_from: Payments/Prod
        clusters:
          pay-prod: {<<: *standard, delete_protection: true, upgrade_type: MANUAL, labels: {tier: 007}}
          pay-basic: {request_unit_limit: unlimited, storage_mib_limit: unlimited}
          pay-world:
            <<: *standard
            regions: [us-central1, us-east1, us-west2]
            primary_region: us-east1
            open_ip_allowlist: true
  second key: {id: 11111111-1111-4111-8111-111111111111, name: Archive}
  Analytics:
    include: teams/analytics.yaml
  Lab:

ignore:
  paths: [Lab/**]
  principals: [serviceAccount:terraform]

destroy:
  old-reports: 6b1f0c52-2a4e-4d0b-8a11-5c7e9f3d2b40

limits: {max_depth: 3, max_folders: unlimited, max_children: 200, max_removals: 5}
