name: roca-json
description: Check a repository's JSON, YAML and TOML files against JSON Schemas, and the schemas themselves
branding:
  icon: check-circle
  color: green

inputs:
  schema:
    description: The JSON Schema, as JSON or YAML. Without schema and files, the action runs `roca-json gate`
    default: ""
  files:
    description: Files, folders or patterns such as data/**/*.json, one a line
    default: ""
  base:
    description: For `gate`, the revision to compare the schemas with. If it is empty, they are not compared
    default: ${{ github.event.pull_request.base.sha || github.event.merge_group.base_sha }}
  flags:
    description: Flags of `roca-json check` or `roca-json gate`, one a line, as --name or --name=value
    default: ""

# Inputs reach the scripts only as environment variables, so that no input is ever run as code.
runs:
  using: composite
  steps:
    # If anything here fails, the steps below build the binary.
    - name: Download a released binary
      id: release
      shell: bash
      env:
        RELEASE: ${{ github.server_url }}/${{ github.action_repository }}/releases/download/${{ github.action_ref }}
      run: |
        [[ ${RELEASE##*/download/} == v[0-9]* ]] || exit 0
        archive=roca-json-$RUNNER_OS-$RUNNER_ARCH.tar.gz
        mkdir -p "$RUNNER_TEMP/roca-json-download" "$RUNNER_TEMP/roca-json/bin"
        cd "$RUNNER_TEMP/roca-json-download"
        fetch() { curl --fail --silent --show-error --location --retry 2 --output "$1" "$RELEASE/$1"; }
        checksum() { if command -v sha256sum >/dev/null; then sha256sum; else shasum -a 256; fi | cut -c1-64; }
        if fetch "$archive" && fetch SHA256SUMS && grep -qxF "$(checksum <"$archive")  $archive" SHA256SUMS &&
          tar -xzf "$archive" && ./roca-json --version; then
          tar -xzf "$archive" -C ../roca-json/bin
          echo "downloaded=true" >>"$GITHUB_OUTPUT"
        fi

    - name: Name this build
      id: build
      if: steps.release.outputs.downloaded != 'true'
      shell: bash
      run: |
        cd "$GITHUB_ACTION_PATH"
        # Git gets the bytes and no path, since within a repository it would take a path from that one's root.
        key=$(find . -name target -prune -o -type f \( -name '*.rs' -o -name 'Cargo.*' -o -name '*.schema.json' \) -print |
          LC_ALL=C sort |
          while IFS= read -r file; do echo "$file" && cat "$file"; done | git hash-object --stdin)
        echo "key=$key" >>"$GITHUB_OUTPUT"

    - name: Restore the binary
      id: cache
      if: steps.release.outputs.downloaded != 'true'
      uses: actions/cache/restore@v6
      with:
        path: ${{ runner.temp }}/roca-json
        key: roca-json-${{ runner.os }}-${{ runner.arch }}-${{ steps.build.outputs.key }}

    - name: Build the binary
      if: steps.release.outputs.downloaded != 'true' && steps.cache.outputs.cache-hit != 'true'
      shell: bash
      run: |
        cd "$GITHUB_ACTION_PATH"
        cargo install --force --locked --path . --root "$RUNNER_TEMP/roca-json"

    # Saved now, because a job whose documents are invalid would not save it at its end.
    - name: Save the binary
      if: steps.release.outputs.downloaded != 'true' && steps.cache.outputs.cache-hit != 'true'
      uses: actions/cache/save@v6
      with:
        path: ${{ runner.temp }}/roca-json
        key: ${{ steps.cache.outputs.cache-primary-key }}

    - name: Check
      shell: bash
      env:
        SCHEMA: ${{ inputs.schema }}
        FILES: ${{ inputs.files }}
        BASE: ${{ inputs.base }}
        FLAGS: ${{ inputs.flags }}
      run: |
        echo "$RUNNER_TEMP/roca-json/bin" >>"$GITHUB_PATH"
        arguments=()
        add_lines() { while read -r line; do [[ -z $line ]] || arguments+=("$line"); done <<<"${1//$'\r'/}"; }
        add_lines "$FLAGS"
        [[ $FLAGS == *--output* ]] || arguments+=(--output=github)

        if [[ $SCHEMA$FILES != *[![:space:]]* ]]; then
          if [[ -n $BASE && $FLAGS != *--base* ]]; then
            # A checkout has one commit by default. If the base cannot be fetched, `gate` says what to do.
            if ! git rev-parse --verify --quiet --end-of-options "$BASE^{commit}" >/dev/null; then
              fetch=(git fetch --no-tags)
              [[ $(git rev-parse --is-shallow-repository) != true ]] || fetch+=(--depth=1)
              if "${fetch[@]}" --end-of-options origin "${BASE#origin/}"; then
                BASE=$(git rev-parse FETCH_HEAD)
              fi
            fi
            arguments+=("--base=$BASE")
          fi
          exec "$RUNNER_TEMP/roca-json/bin/roca-json" gate "${arguments[@]}"
        fi

        if [[ $SCHEMA != *[![:space:]]* || $FILES != *[![:space:]]* ]]; then
          echo "::error::roca-json needs both inputs, schema and files, or neither"
          exit 2
        fi
        arguments+=(-- "$SCHEMA")
        add_lines "$FILES"
        "$RUNNER_TEMP/roca-json/bin/roca-json" check "${arguments[@]}"
