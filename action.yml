name: roca-json
description: Check JSON, JSON Lines, YAML and TOML files against a JSON Schema
branding:
  icon: check-circle
  color: green

inputs:
  schema:
    description: The JSON Schema, as JSON or YAML
    required: true
  files:
    description: Files, folders or patterns such as data/**/*.json, one a line
    required: true
  flags:
    description: Flags of `roca-json check`, one a line, as --name or --name=value
    default: ""

# Inputs reach the scripts only as environment variables, so that no input is ever run as code.
runs:
  using: composite
  steps:
    - name: Name this build
      id: build
      shell: bash
      run: |
        cd "$GITHUB_ACTION_PATH"
        # Git gets the bytes and no path, since within a repository it would take a path from that one's root.
        key=$(find . -name target -prune -o -type f \( -name '*.rs' -o -name 'Cargo.*' \) -print | LC_ALL=C sort |
          while IFS= read -r file; do echo "$file" && cat "$file"; done | git hash-object --stdin)
        echo "key=$key" >>"$GITHUB_OUTPUT"

    - name: Restore the binary
      id: cache
      uses: actions/cache/restore@v6
      with:
        path: ${{ runner.temp }}/roca-json
        key: roca-json-${{ runner.os }}-${{ runner.arch }}-${{ steps.build.outputs.key }}

    - name: Build the binary
      if: steps.cache.outputs.cache-hit != 'true'
      shell: bash
      run: |
        cd "$GITHUB_ACTION_PATH"
        cargo install --locked --path . --root "$RUNNER_TEMP/roca-json"

    # Saved now, because a job whose documents are invalid would not save it at its end.
    - name: Save the binary
      if: steps.cache.outputs.cache-hit != 'true'
      uses: actions/cache/save@v6
      with:
        path: ${{ runner.temp }}/roca-json
        key: ${{ steps.cache.outputs.cache-primary-key }}

    - name: Check
      shell: bash
      env:
        SCHEMA: ${{ inputs.schema }}
        FILES: ${{ inputs.files }}
        FLAGS: ${{ inputs.flags }}
      run: |
        echo "$RUNNER_TEMP/roca-json/bin" >>"$GITHUB_PATH"
        arguments=()
        add_lines() { while read -r line; do [[ -z $line ]] || arguments+=("$line"); done <<<"${1//$'\r'/}"; }
        if [[ $SCHEMA != *[![:space:]]* || $FILES != *[![:space:]]* ]]; then
          echo "::error::roca-json needs both inputs, schema and files"
          exit 2
        fi
        add_lines "$FLAGS"
        [[ $FLAGS == *--output* ]] || arguments+=(--output=github)
        arguments+=(-- "$SCHEMA")
        add_lines "$FILES"
        "$RUNNER_TEMP/roca-json/bin/roca-json" check "${arguments[@]}"
