version: 1
backend: bigquery
project: acme
location: us-central1
actor: serviceAccount:orgtree@acme.iam.gserviceaccount.com
folders:
  Drafts:
    moved_from: ~/Drafts\/2026
    assets:
      Notes: {moved_from: ~/Notes}
team_folders:
  Finance:
    folders:
      Kept: {moved_from: Finance/Reports/Current}
  Growth:
    grants:
      roles/dataform.teamFolderViewer: domain:example.com
    folders:
      Big: {moved_from: Finance/Big}
