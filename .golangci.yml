version: "2"

linters:
  default: standard
  enable:
    - bodyclose
    - copyloopvar
    - depguard
    - errorlint
    - exhaustive
    - gocritic
    - intrange
    - modernize
    - nolintlint
    - revive
    - unconvert
    - unparam
    - usetesting
  settings:
    exhaustive:
      default-signifies-exhaustive: true
    # The import table of docs/architecture.md. Tests may import what they need.
    depguard:
      rules:
        git-stays-in-gitsource:
          files: ["!**/gitsource/**", "!$test"]
          deny:
            - pkg: github.com/go-git
              desc: only gitsource knows Git
            - pkg: github.com/fsnotify
              desc: only gitsource watches files
        gitsource-stands-alone:
          list-mode: lax
          files: ["${config-path}/gitsource/**", "!$test"]
          allow: [github.com/reconcile/reconcile/gitsource/internal]
          deny:
            - pkg: github.com/reconcile/reconcile
              desc: gitsource imports nothing of ours
        state-stands-alone:
          files: ["${config-path}/state/**", "!$test"]
          deny:
            - pkg: github.com/reconcile/reconcile
              desc: state imports nothing of ours
        engine-takes-interfaces:
          files: ["${config-path}/reconcile/**", "!$test"]
          deny:
            - pkg: github.com/reconcile/reconcile/gitsource
              desc: the engine takes its source as an interface
            - pkg: os/exec
              desc: the engine takes its loader as an interface
        stages-are-pure:
          files: ["${config-path}/reconcile/internal/**", "!**/internal/{apply,baseline,export,pass,pull,record,rewrite,spool}/**", "!$test"]
          deny:
            - {pkg: os, desc: stages have no disk}
            - {pkg: time, desc: stages have no clock}
            - {pkg: net, desc: stages have no network}
            - {pkg: github.com/reconcile/reconcile/state, desc: stages know no state}
        guard-takes-plain-values:
          files: ["${config-path}/reconcile/internal/guard/**", "!$test"]
          allow:
            - $gostd
            - github.com/reconcile/reconcile/reconcile/api
            - github.com/reconcile/reconcile/reconcile/internal/advice
            - github.com/reconcile/reconcile/reconcile/internal/approval
            - github.com/reconcile/reconcile/reconcile/internal/diag
            - github.com/reconcile/reconcile/reconcile/internal/platform
            - github.com/reconcile/reconcile/reconcile/internal/policy
            - github.com/reconcile/reconcile/reconcile/internal/stores
        planning-knows-no-format:
          files: ["${config-path}/reconcile/internal/{plan,effect,match,slip}/**", "!$test"]
          deny:
            - {pkg: github.com/reconcile/reconcile/reconcile/internal/creatio, desc: a format gives its own stores}
            - {pkg: github.com/reconcile/reconcile/reconcile/internal/dawiso, desc: a format gives its own stores}
        apply-decides-nothing:
          files: ["${config-path}/reconcile/internal/apply/**", "!$test"]
          deny:
            - {pkg: github.com/reconcile/reconcile/reconcile/internal/guard, desc: apply does not ask why}
            - {pkg: github.com/reconcile/reconcile/reconcile/internal/policy, desc: apply does not ask why}
            - {pkg: github.com/reconcile/reconcile/reconcile/internal/patch, desc: the plan says what a step gives}
        pull-needs-no-state:
          files: ["${config-path}/reconcile/internal/{export,pull,rewrite}/**", "!$test"]
          deny:
            - {pkg: github.com/reconcile/reconcile/state, desc: a pull leaves the data directory alone}
            - {pkg: github.com/reconcile/reconcile/reconcile/internal/creatio, desc: a format gives its own noise}
            - {pkg: github.com/reconcile/reconcile/reconcile/internal/dawiso, desc: a format gives its own noise}
        reports-do-not-plan:
          files: ["${config-path}/reconcile/internal/record/**", "${config-path}/reconcile/internal/explain/**", "!$test"]
          deny:
            - {pkg: github.com/reconcile/reconcile/reconcile/internal/plan, desc: reports know no planning}
            - {pkg: github.com/reconcile/reconcile/reconcile/internal/guard, desc: reports know no planning}
        # Each stage imports only earlier ones. Those that follow manifest import it,
        # so the compiler keeps them out of it and of what it imports.
        resolve-precedes-patch:
          files: ["${config-path}/reconcile/internal/resolve/**", "!$test"]
          deny:
            - {pkg: github.com/reconcile/reconcile/reconcile/internal/patch, desc: a later stage}
            - {pkg: github.com/reconcile/reconcile/reconcile/internal/delta, desc: a later stage}
        refs-precedes-delta:
          files: ["${config-path}/reconcile/internal/refs/**", "!$test"]
          deny:
            - {pkg: github.com/reconcile/reconcile/reconcile/internal/delta, desc: a later stage}
  exclusions:
    presets:
      - std-error-handling

formatters:
  enable:
    - gofmt
    - goimports
  settings:
    goimports:
      local-prefixes: [github.com/reconcile/reconcile]

issues:
  max-issues-per-linter: 0
  max-same-issues: 0

run:
  allow-parallel-runners: true
