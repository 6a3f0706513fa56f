version: 1
backend: cockroach
actor: serviceAccount:orgtree
folders:
  Payments:
    folders:
      Next:
        id: 11111111-1111-4111-8111-111111111111
      Prod:
