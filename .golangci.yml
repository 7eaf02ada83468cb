version: "2"

linters:
  default: standard
  enable:
    - bodyclose
    - copyloopvar
    - depguard
    - errorlint
    - gocritic
    - misspell
    - nilerr
    - noctx
    - nolintlint
    - revive
    - rowserrcheck
    - unconvert
    - usestdlibvars
  settings:
    errcheck:
      exclude-functions: [fmt.Fprint, fmt.Fprintf, fmt.Fprintln]
    nolintlint:
      require-explanation: true
      require-specific: true
    # Imports run one way: cli → app → web → graph → domains → format, platform → ent.
    depguard:
      rules:
        app:
          files: ["**/internal/app/**", "!$test"]
          deny:
            - &cli { pkg: github.com/lockstep/lockstep/internal/cli, desc: imports run one way }
        web:
          files: ["**/internal/web/**", "!$test"]
          deny:
            - *cli
            - &app { pkg: github.com/lockstep/lockstep/internal/app, desc: imports run one way }
        graph:
          files: ["**/graph/**", "!$test"]
          list-mode: lax
          allow: [github.com/lockstep/lockstep/internal/webhook] # "web" below is a prefix of it.
          deny:
            - *cli
            - *app
            - &web { pkg: github.com/lockstep/lockstep/internal/web, desc: imports run one way }
        domains:
          files: ["**/internal/{account,billing,cad,tree,share,cases,triage,webhook}/*.go", "!**/internal/format/**", "!$test"]
          deny:
            - *cli
            - *app
            - *web
            - &graph { pkg: github.com/lockstep/lockstep/graph, desc: imports run one way }
            - &account { pkg: github.com/lockstep/lockstep/internal/account$, desc: domains meet through interfaces that the caller declares }
            - &cad { pkg: github.com/lockstep/lockstep/internal/cad$, desc: domains meet through interfaces that the caller declares }
            - &tree { pkg: github.com/lockstep/lockstep/internal/tree$, desc: domains meet through interfaces that the caller declares }
            - &share { pkg: github.com/lockstep/lockstep/internal/share$, desc: domains meet through interfaces that the caller declares }
            - &cases { pkg: github.com/lockstep/lockstep/internal/cases$, desc: domains meet through interfaces that the caller declares }
            - &triage { pkg: github.com/lockstep/lockstep/internal/triage$, desc: domains meet through interfaces that the caller declares }
            - &webhook { pkg: github.com/lockstep/lockstep/internal/webhook$, desc: domains meet through interfaces that the caller declares }
        platform:
          files: ["**/internal/platform/**", "**/ent/schema/**", "!$test"]
          deny: [*cli, *app, *web, *graph, *account, *cad, *tree, *share, *cases, *triage, *webhook]
        format:
          files: ["**/internal/format/**", "!$test"]
          deny:
            [*cli, *app, *web, *graph, *account, *cad, *tree, *share, *cases, *triage, *webhook,
             { pkg: github.com/lockstep/lockstep/ent, desc: formats use no database },
             { pkg: github.com/lockstep/lockstep/internal/platform/db, desc: formats use no database }]
  exclusions:
    presets: [std-error-handling]
    rules:
      # The schema describes each resolver, and fixes its parameters.
      - { path: "^graph/[^/]+\\.go$", linters: [revive], text: "^exported: exported method" }
      # It describes each model too, so a group of aliases has one comment.
      - { path: "^graph/internal/model/", linters: [revive], text: "^exported: comment on exported type" }

formatters:
  enable: [gofmt]

issues:
  max-issues-per-linter: 0
  max-same-issues: 0
