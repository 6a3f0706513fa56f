# The project of live.yaml as it should be. Assets that are not listed travel
# with their folders, and the Data Science team folder is left alone.
version: 1
backend: bigquery
project: acme
location: us-central1
actor: serviceAccount:orgtree@acme.iam.gserviceaccount.com

teams:
  auditors: [ann@example.com, bob@example.com]

team_folders:
  Finance:
    grants:
      roles/dataform.teamFolderOwner: [group:finance-leads@example.com]
      roles/dataform.teamFolderContributor: [group:finance@example.com]
    folders:
      Closed years:
        grants:
          roles/dataform.codeViewer: [team:auditors]
        folders:
          FY2025:
            moved_from: Finance/FY2025
      FY2026:
        assets:
          Revenue forecast: {id: 1f0c9a52-7d1e-4b0a-9c55-3f6f1a2b8e10}
      Pricing:
        moved_from: Growth/Pricing
        grants:
          roles/dataform.codeCommenter: [group:growth@example.com]

  Marketing:
    id: 8a3d5c17-62be-4f90-b1d4-0e7c92f4a6b3 # was Growth
    grants:
      roles/dataform.teamFolderOwner: [cy@example.com]
      roles/dataform.teamFolderContributor: [group:growth@example.com]
    folders:
      Experiments:
    assets:
      Churn by cohort:
        moved_from: Finance/Misc/Churn by cohort

  People:
    grants:
      roles/dataform.teamFolderOwner: [group:people-ops@example.com]
    folders:
      Payroll:
        moved_from: Finance/Payroll
