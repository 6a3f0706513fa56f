# Acme's organization as it is today. With --sandbox, this file stands in for
# CockroachDB Cloud; orgtree.yaml beside it is what Acme wants instead.
version: 1
backend: cockroach
organization: org-acme1
actor: serviceAccount:orgtree

teams:
  # In a sandbox, a team with a group's name gives the group its members.
  Payments Engineers: [bob@example.com, cy@example.com, dee@example.com, eli@example.com]
  Analysts: [fay@example.com, gus@example.com, hal@example.com]

grants:
  ORG_ADMIN: [ann@example.com, serviceAccount:orgtree]
  CLUSTER_ADMIN: [ann@example.com, serviceAccount:orgtree]
  FOLDER_ADMIN: serviceAccount:orgtree
  BILLING_COORDINATOR: finance@example.com

folders:
  Payments:
    labels: {cost-center: "4711"}
    grants:
      CLUSTER_DEVELOPER: group:Payments Engineers
    folders:
      Prod:
        grants:
          CLUSTER_ADMIN: bob@example.com
        clusters:
          pay-prod: {plan: STANDARD, cloud: GCP, regions: [us-central1], vcpus: 4, delete_protection: true}
          pay-eu: {plan: STANDARD, cloud: GCP, regions: [europe-west1], vcpus: 4, delete_protection: true}
      Legacy:
        grants:
          CLUSTER_OPERATOR_WRITER: contractor@example.com
        clusters:
          pay-us: {plan: ADVANCED, cloud: AWS, regions: {us-east-1: 3}, vcpus: 8, storage_gib: 150}
          old-reports: {id: 6b1f0c52-2a4e-4d0b-8a11-5c7e9f3d2b40, plan: BASIC, cloud: GCP, regions: [us-central1]}
      Staging:
        clusters:
          pay-staging: {plan: BASIC, cloud: GCP, regions: [us-central1]}

  Reporting:
    grants:
      CLUSTER_DEVELOPER: group:Analysts
    clusters:
      dashboards: {plan: STANDARD, cloud: GCP, regions: [us-central1], vcpus: 2}
    folders:
      Data:
        grants:
          FOLDER_ADMIN: fay@example.com
        clusters:
          warehouse: {plan: STANDARD, cloud: GCP, regions: [us-central1], vcpus: 8}

  Search:
    grants:
      CLUSTER_OPERATOR_WRITER: serviceAccount:deploy
    folders:
      Live:
        id: 0c5a7e1e-52b7-4c0e-9a0e-3d1f6b7a8c01
        clusters:
          search-blue: {plan: STANDARD, cloud: AWS, regions: [us-east-1], vcpus: 4}
      Standby:
        id: 9d3e4f60-1b2c-4d7a-8e55-7a6b5c4d3e02
        clusters:
          search-green: {plan: STANDARD, cloud: AWS, regions: [us-east-1], vcpus: 4}

  Experiments:
    clusters:
      hack-week: {plan: BASIC, cloud: GCP, regions: [us-central1]}
