version: 1
backend: cockroach
organization: org-acme1
actor: serviceAccount:orgtree

grants:
  BILLING_COORDINATOR: [finance@example.com]
  CLUSTER_ADMIN: [ann@example.com, serviceAccount:orgtree]
  FOLDER_ADMIN: [serviceAccount:orgtree]
  ORG_ADMIN: [ann@example.com, serviceAccount:orgtree]

folders:
  Experiments:
    clusters:
      hack-week:
        plan: BASIC
        cloud: GCP
        regions: [us-central1]
        primary_region: us-central1
        request_unit_limit: unlimited
        storage_mib_limit: unlimited
        upgrade_type: AUTOMATIC
        delete_protection: false
  Payments:
    labels: {cost-center: "4711"}
    grants:
      CLUSTER_DEVELOPER: [group:Payments Engineers]
    folders:
      Legacy:
        grants:
          CLUSTER_OPERATOR_WRITER: [contractor@example.com]
        clusters:
          old-reports:
            plan: BASIC
            cloud: GCP
            regions: [us-central1]
            primary_region: us-central1
            request_unit_limit: unlimited
            storage_mib_limit: unlimited
            upgrade_type: AUTOMATIC
            delete_protection: false
          pay-us:
            plan: ADVANCED
            cloud: AWS
            regions: {us-east-1: 3}
            vcpus: 8
            storage_gib: 150
            disk_iops: 3000
            network_visibility: PUBLIC
            delete_protection: false
      Prod:
        grants:
          CLUSTER_ADMIN: [bob@example.com]
        clusters:
          pay-eu:
            plan: STANDARD
            cloud: GCP
            regions: [europe-west1]
            primary_region: europe-west1
            vcpus: 4
            upgrade_type: AUTOMATIC
            delete_protection: true
          pay-prod:
            plan: STANDARD
            cloud: GCP
            regions: [us-central1]
            primary_region: us-central1
            vcpus: 4
            upgrade_type: AUTOMATIC
            delete_protection: true
      Staging:
        clusters:
          pay-staging:
            plan: BASIC
            cloud: GCP
            regions: [us-central1]
            primary_region: us-central1
            request_unit_limit: unlimited
            storage_mib_limit: unlimited
            upgrade_type: AUTOMATIC
            delete_protection: false
  Reporting:
    grants:
      CLUSTER_DEVELOPER: [group:Analysts]
    clusters:
      dashboards:
        plan: STANDARD
        cloud: GCP
        regions: [us-central1]
        primary_region: us-central1
        vcpus: 2
        upgrade_type: AUTOMATIC
        delete_protection: false
    folders:
      Data:
        grants:
          FOLDER_ADMIN: [fay@example.com]
        clusters:
          warehouse:
            plan: STANDARD
            cloud: GCP
            regions: [us-central1]
            primary_region: us-central1
            vcpus: 8
            upgrade_type: AUTOMATIC
            delete_protection: false
  Search:
    grants:
      CLUSTER_OPERATOR_WRITER: [serviceAccount:deploy]
    folders:
      Live:
        clusters:
          search-blue:
            plan: STANDARD
            cloud: AWS
            regions: [us-east-1]
            primary_region: us-east-1
            vcpus: 4
            upgrade_type: AUTOMATIC
            delete_protection: false
      Standby:
        clusters:
          search-green:
            plan: STANDARD
            cloud: AWS
            regions: [us-east-1]
            primary_region: us-east-1
            vcpus: 4
            upgrade_type: AUTOMATIC
            delete_protection: false
