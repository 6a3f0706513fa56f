version: 1
backend: bigquery
project: acme
location: us-central1
actor: serviceAccount:orgtree@acme.iam.gserviceaccount.com

team_folders:
  Data Science:
    id: 337e37ba-0903-5e71-bd06-e8d094144b71
    grants:
      roles/dataform.teamFolderOwner: [group:data-science@example.com]
    folders:
      Models:
        id: 7c29e70e-bda1-53f9-8e7f-9e21c502fc12
        assets:
          Fraud scoring: {id: 2e7d724e-c585-5053-ad7e-061efb6b043b}
  Finance:
    id: 67151145-0802-572d-a7c0-fb7f719475fb
    grants:
      roles/dataform.teamFolderContributor: [group:finance@example.com]
      roles/dataform.teamFolderOwner: [group:finance-leads@example.com]
    folders:
      FY2025:
        id: d337f6c7-9c8d-5011-8afc-e0a37f9f2202
        assets:
          Budget against actuals: {id: def5f6a7-fc2a-5b3c-a2bf-52d7b0553781}
          Year-end close: {id: acf39f4f-8f48-50fc-a248-839ee1d8b9dd}
      FY2026:
        id: ce4a674b-1e5d-5a90-9ee5-fbbdebffbe97
        assets:
          Headcount plan: {id: fd114b70-22ae-59b2-ac59-5c6f3ac97c6a}
          forecast v2 FINAL: {id: 1f0c9a52-7d1e-4b0a-9c55-3f6f1a2b8e10}
      Misc:
        id: f72e334d-6e37-5450-8025-d8355d67ffc8
        assets:
          Churn by cohort: {id: 094f8115-ab3a-50e2-99d7-62e0a6a766fe}
      Payroll:
        id: d917de55-bc93-5156-84e5-9fe87b02ddb7
        grants:
          roles/dataform.codeViewer: [dee@example.com]
        assets:
          Salary bands: {id: 59927cd0-2423-5510-bfc2-88e5f088ffee}
  Growth:
    id: 8a3d5c17-62be-4f90-b1d4-0e7c92f4a6b3
    grants:
      roles/dataform.teamFolderContributor: [group:growth@example.com]
      roles/dataform.teamFolderOwner: [cy@example.com]
    folders:
      Experiments:
        id: 53ec9a22-3b8e-5e7c-a5a3-3cfe9105c13d
        assets:
          Checkout button test: {id: e4825c2a-e6ea-55f9-adfc-c6e034a2f697}
          Onboarding email test: {id: 1ebafae9-4a15-5da1-9550-47773997de77}
      Pricing:
        id: 669d8c72-8f2a-57d3-92c8-f177f9ad199a
        assets:
          Discount elasticity: {id: aca08b2e-a6e6-5abe-872b-0a08a3f35b0c}
          Plan mix: {id: 8d1d1102-0503-5403-b078-1becef19145b}
