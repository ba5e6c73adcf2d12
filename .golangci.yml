version: "2"

linters:
  default: standard
  enable:
    - depguard
    - errorlint
    - gochecksumtype
    - gocritic
    - misspell
    - revive
    - unconvert
    - unparam
  settings:
    depguard:
      rules:
        stages:
          files: ["**/frontend/**", "**/backend/**", "**/runtime/**", "**/internal/core/**", "!$test"]
          deny:
            - { pkg: bfx/internal/tools, desc: the tools lie on top of the stages }
            - { pkg: bfx/internal/test, desc: only tests and benchmarks use it }
    misspell:
      ignore-rules:
        - rela # the ELF section
    staticcheck:
      # Code that emits instructions reads like a listing with this import.
      dot-import-whitelist:
        - bfx/asm/x86
    revive:
      rules:
        - name: exported
        - name: package-comments
        - name: redefines-builtin-id
        - name: unused-parameter
  exclusions:
    rules:
      # A register's sizes, and a condition's names, are declared a row each.
      - path: asm/x86/op(s|erand)\.go
        text: should have its own declaration

issues:
  max-issues-per-linter: 0
  max-same-issues: 0

formatters:
  enable:
    - gofmt
