name: CI

on:
  push:
    branches: [main]
  pull_request:

permissions:
  contents: read

concurrency:
  group: ci-${{ github.ref }}
  cancel-in-progress: ${{ github.event_name == 'pull_request' }}

jobs:
  check:
    runs-on: ubuntu-latest
    timeout-minutes: 60
    env:
      # The oldest release that Cargo.toml allows. A newer clippy would bring lints of its own.
      RUSTUP_TOOLCHAIN: "1.95"
    steps:
      - uses: actions/checkout@v7
        with:
          persist-credentials: false

      - name: Install Rust
        run: rustup toolchain install "$RUSTUP_TOOLCHAIN" --profile minimal --component rustfmt,clippy

      - uses: actions/cache@v6
        with:
          path: |
            ~/.cargo/registry
            target
          key: cargo-${{ runner.os }}-${{ env.RUSTUP_TOOLCHAIN }}-${{ hashFiles('Cargo.lock', 'python/Cargo.lock') }}

      - name: Lints, tests and the Python package
        run: .ci/run

      # Only now, or the lints would read the suite's own scripts.
      - name: Check out the JSON Schema Test Suite
        uses: actions/checkout@v7
        with:
          repository: json-schema-org/JSON-Schema-Test-Suite
          path: test-suite
          persist-credentials: false

      - name: Run the JSON Schema Test Suite
        env:
          TEST_SUITE: test-suite
          # As in .ci/run, so that its build is reused.
          CARGO_INCREMENTAL: "0"
        run: cargo test --locked --test differential official_suite -- --ignored --nocapture
