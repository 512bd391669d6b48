- id: roca-json
  name: roca-json
  description: Check JSON, JSON Lines and YAML files against a JSON Schema
  language: rust
  entry: roca-json check
  # The schema, and then any flags. Without a default, the first file would be taken for the schema.
  args: [schema.json]
  files: \.(json|jsonc|jsonl|ndjson|ya?ml)$
  # One process learns the schema once, and checks the files in parallel.
  require_serial: true

- id: roca-json-gate
  name: roca-json gate
  description: Check the documents and schemas that a commit touches, as roca-json.toml says
  language: rust
  # It takes every file, since only roca-json.toml knows which of them are documents or schemas.
  entry: roca-json gate
  require_serial: true
