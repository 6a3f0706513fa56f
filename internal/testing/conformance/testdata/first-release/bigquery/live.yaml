# An example project as it is today. It seeds a sandbox:
#
#   orgtree apply -f fixtures/bigquery/orgtree.yaml --sandbox fixtures/bigquery/live.yaml
version: 1
backend: bigquery
project: acme
location: us-central1
actor: serviceAccount:orgtree@acme.iam.gserviceaccount.com

team_folders:
  Finance:
    grants:
      roles/dataform.teamFolderOwner: [group:finance-leads@example.com]
      roles/dataform.teamFolderContributor: [group:finance@example.com]
    folders:
      FY2025:
        assets:
          Year-end close:
          Budget against actuals:
      FY2026:
        assets:
          forecast v2 FINAL: {id: 1f0c9a52-7d1e-4b0a-9c55-3f6f1a2b8e10}
          Headcount plan:
      Payroll:
        grants:
          roles/dataform.codeViewer: [dee@example.com]
        assets:
          Salary bands:
      Misc:
        assets:
          Churn by cohort:

  Growth:
    id: 8a3d5c17-62be-4f90-b1d4-0e7c92f4a6b3
    grants:
      roles/dataform.teamFolderOwner: [cy@example.com]
      roles/dataform.teamFolderContributor: [group:growth@example.com]
    folders:
      Experiments:
        assets:
          Checkout button test:
          Onboarding email test:
      Pricing:
        assets:
          Discount elasticity:
          Plan mix:

  Data Science:
    grants:
      roles/dataform.teamFolderOwner: [group:data-science@example.com]
    folders:
      Models:
        assets:
          Fraud scoring:
