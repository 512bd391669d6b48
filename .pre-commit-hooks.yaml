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
