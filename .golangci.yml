# The tool's version is pinned in .ci/run.
version: "2"
run:
  build-tags: [integration]
  timeout: 10m
linters:
  default: standard
  enable:
    - bodyclose
    - copyloopvar
    - errorlint
    - gocritic
    - intrange
    - misspell
    - nolintlint
    - revive
    - rowserrcheck
    - unconvert
    - unparam
    - usestdlibvars
  exclusions:
    presets: [std-error-handling]
    rules:
      # avo is meant to read like assembly.
      - {path: vec/gen/, text: dot-imports}
      # Only the assembly reads these.
      - {path: internal/numeric/vec/, text: '(Constants|expLimit) is unused'}
issues:
  max-issues-per-linter: 0
  max-same-issues: 0
