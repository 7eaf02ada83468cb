schema:
  - graph/schema/*.graphql

# Resolvers are written by hand. Bind only to ent, graph/internal/model and small leaf
# packages: the generated code is rebuilt whenever anything that it imports changes.
exec:
  layout: follow-schema
  dir: graph/generated
  package: generated
model:
  filename: graph/internal/model/generated.go
  package: model
autobind:
  - github.com/lockstep/lockstep/graph/internal/model

omit_complexity: true
omit_getters: true
omit_interface_checks: true
omit_root_models: true
omit_resolver_fields: true
omit_enum_json_marshalers: true
omit_gqlgen_version_in_file_notice: true
skip_validation: true
skip_mod_tidy: true

models:
  ID: { model: github.com/99designs/gqlgen/graphql.ID }
  Int64: { model: github.com/99designs/gqlgen/graphql.Int64 }
  JSON: { model: [github.com/99designs/gqlgen/graphql.Map, github.com/99designs/gqlgen/graphql.Any] }
  Time: { model: github.com/lockstep/lockstep/graph/internal/model.Time }

  # Accounts
  AccountUpdateInput: { fields: { name: { omittable: true }, allowPublicShares: { omittable: true } } }
  ViewerUpdateInput: { fields: { name: { omittable: true } } }
  LoginPolicyInput: { fields: { idleMinutes: { omittable: true }, absoluteMinutes: { omittable: true } } }

  # CAD
  ItemUpdateInput:
    fields: { name: { omittable: true }, path: { omittable: true }, category: { omittable: true }, projects: { omittable: true } }
  PartSubscriptionUpdateInput:
    fields:
      { revisionPolicy: { omittable: true }, pinnedRevision: { omittable: true },
        includeChildren: { omittable: true }, paused: { omittable: true } }
  Dag: { fields: { cone: { resolver: true } } }

  # Trees and shares
  TreeUpdateInput:
    fields:
      { name: { omittable: true }, description: { omittable: true }, nodes: { omittable: true },
        category: { omittable: true }, tags: { omittable: true }, visibility: { omittable: true } }
  StepUpdateInput:
    fields:
      { type: { omittable: true }, title: { omittable: true }, content: { omittable: true },
        category: { omittable: true }, tags: { omittable: true }, visibility: { omittable: true } }
  TreeVersion: { fields: { nodes: { resolver: true } } }
  ShareTemplate: { fields: { visibility: { resolver: true } } }

  # Cases
  CaseUpdateInput:
    fields: { title: { omittable: true }, status: { omittable: true }, priority: { omittable: true }, summary: { omittable: true } }
  CaseTemplateUpdateInput:
    fields:
      { name: { omittable: true }, description: { omittable: true }, title: { omittable: true },
        priority: { omittable: true }, tasks: { omittable: true }, questions: { omittable: true } }
  TriageRow: { fields: { cases: { resolver: true } } }
  Exchange: { fields: { answer: { resolver: true }, citations: { resolver: true } } }

  # Triage
  Tenant: { fields: { isRestricted: { fieldName: Restricted } } }
  JobReport: { fields: { source: { resolver: true } } }
  Review: { fields: { tenant: { resolver: true } } }
  TenantUpdateInput:
    fields: { name: { omittable: true }, tags: { omittable: true }, timeZone: { omittable: true }, windowHours: { omittable: true } }
  BackupSourceUpdateInput:
    fields: { schedule: { omittable: true }, graceMinutes: { omittable: true } }

  # Webhooks
  WebhookUpdateInput:
    fields: { name: { omittable: true }, url: { omittable: true }, types: { omittable: true }, enabled: { omittable: true } }
