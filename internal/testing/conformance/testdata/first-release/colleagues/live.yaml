version: 1
backend: bigquery
project: acme
location: us-central1
actor: serviceAccount:orgtree@acme.iam.gserviceaccount.com

team_folders:
  Finance:
    grants:
      roles/dataform.teamFolderOwner: [group:old@example.com]
    folders:
      Reports:
        assets:
          Costs:
          Revenue:
            grants:
              roles/dataform.codeViewer: [bob@example.com]
              roles/dataform.teamFolderOwner: [group:sales@example.com]
      Leads:
        assets:
          Pipeline:
            grants:
              roles/dataform.teamFolderOwner: [group:sales@example.com]
folders: {}
