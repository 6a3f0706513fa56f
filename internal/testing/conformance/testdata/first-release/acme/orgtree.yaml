# Acme's organization as it should be. Against live.yaml, Payments opens a
# European folder and retires Legacy, Data takes over its own parent, and
# Search swaps two names.
version: 1
backend: cockroach
organization: org-acme1
actor: serviceAccount:orgtree

teams:
  eu-dbas: [cy@example.com]

grants:
  ORG_ADMIN: ann@example.com
  CLUSTER_ADMIN: ann@example.com
  BILLING_COORDINATOR: finance@example.com

folders:
  Payments:
    labels: {cost-center: "4711"}
    grants:
      CLUSTER_DEVELOPER: group:Payments Engineers
    folders:
      Production:
        moved_from: Payments/Prod
        grants:
          CLUSTER_ADMIN: bob@example.com
        clusters:
          pay-prod: {vcpus: 8, delete_protection: true}
          pay-us:
      Europe:
        grants:
          CLUSTER_ADMIN: team:eu-dbas
        clusters:
          pay-eu: {delete_protection: true}
          pay-eu-audit: {plan: BASIC, cloud: GCP, regions: [europe-west1]}
      Staging:
        clusters:
          pay-staging:

  Data:
    grants:
      FOLDER_ADMIN: fay@example.com
    clusters:
      warehouse:
    folders:
      Reporting:
        grants:
          CLUSTER_DEVELOPER: group:Analysts
        clusters:
          dashboards:

  Search:
    grants:
      CLUSTER_OPERATOR_WRITER: serviceAccount:deploy
    folders:
      # Names that trade places need ids to tell which is which.
      Live:
        id: 9d3e4f60-1b2c-4d7a-8e55-7a6b5c4d3e02
        clusters:
          search-green:
      Standby:
        id: 0c5a7e1e-52b7-4c0e-9a0e-3d1f6b7a8c01
        clusters:
          search-blue:

ignore:
  paths: [Experiments/**]

destroy:
  old-reports: 6b1f0c52-2a4e-4d0b-8a11-5c7e9f3d2b40
