grants:
  folder_admin: [cy@example.com]
clusters:
  warehouse:
    plan: ADVANCED
    cloud: GCP
    regions: {us-east1: 3}
    vcpus: 8
    storage_gib: 150
    network_visibility: PRIVATE
    cidr_range: 172.28.0.0/14
