version: 1
backend: cockroach
actor: serviceAccount:orgtree
folders:
  Payments:
    id: 11111111-1111-4111-8111-111111111111
    folders:
      Live: {moved_from: Payments/Prod}
