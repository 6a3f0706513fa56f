version: 1
backend: cockroach
organization: org-3fk2a
actor: serviceAccount:orgtree
teams:
  Analysts: [cy@example.com]
  everyone: [ann@example.com, bob@example.com, dee@example.com]
folders:
  Payments:
    labels: {old: label}
    grants:
      CLUSTER_ADMIN: [serviceAccount:terraform, dee@example.com]
      CLUSTER_DEVELOPER: group:Analysts
    folders:
      Prod:
        clusters:
          pay-prod: {plan: STANDARD, cloud: GCP, regions: [us-central1], vcpus: 2}
          pay-basic: {plan: BASIC, cloud: GCP, regions: [us-central1], request_unit_limit: 5000000, storage_mib_limit: 10240}
  "007":
    id: 11111111-1111-4111-8111-111111111111
  Lab:
    folders:
      Scratch:
clusters:
  old-reports: {id: 6b1f0c52-2a4e-4d0b-8a11-5c7e9f3d2b40, plan: BASIC, cloud: GCP, regions: [us-central1]}
