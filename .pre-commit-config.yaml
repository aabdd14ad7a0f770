repos:
  - repo: local
    hooks:
      - id: lint
        name: lint, format, import order and types
        entry: python scripts/run.py lint
        language: python
        pass_filenames: false
        always_run: true
