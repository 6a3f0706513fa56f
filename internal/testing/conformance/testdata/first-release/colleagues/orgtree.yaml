# Changes a team folder's owners, creates objects that come with a grant to their
# creator, and gives unlisted assets roles that they already carry themselves.
version: 1
backend: bigquery
project: acme
location: us-central1
actor: serviceAccount:orgtree@acme.iam.gserviceaccount.com

team_folders:
  Finance:
    grants:
      roles/dataform.teamFolderOwner: [group:new@example.com]
    folders:
      Reports:
        grants:
          roles/dataform.codeViewer: [bob@example.com]
  Sales:
    grants:
      roles/dataform.teamFolderOwner: [group:sales@example.com]
      roles/bigquery.studioAdmin: [cy@example.com]
    folders:
      Leads:
        moved_from: Finance/Leads
folders:
  Drafts:
    folders:
      Ideas:
