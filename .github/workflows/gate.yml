name: Gate

on:
  schedule:
    - cron: "17 2 * * *"
  push:
    tags: ["v*"]
  workflow_dispatch:
    inputs:
      accept:
        description: The last night's cost and speed are intended
        type: boolean

permissions:
  contents: read

# Two nights at once would each save a history that lacks the other's run.
concurrency: gate-${{ github.ref }}

jobs:
  gate:
    runs-on: ubuntu-24.04
    timeout-minutes: 90
    steps:
      - uses: actions/checkout@v4
        with:
          # The baseline is built from an earlier commit.
          fetch-depth: 0
          persist-credentials: false

      - name: Install Rust
        run: rustup toolchain install stable --profile minimal && rustup default stable

      # A cache cannot be changed, so each night saves a new one, and the next takes the latest.
      - name: Fetch the earlier nights
        if: github.ref_type != 'tag'
        uses: actions/cache/restore@v4
        with:
          path: nights
          key: gate-nights-${{ github.run_id }}-${{ github.run_attempt }}
          restore-keys: gate-nights-

      - name: Accept the last night
        if: inputs.accept
        run: |
          cargo run --locked --release -p pdp-loadtest -- history nights/history --accept
          cp nights/latest nights/commit

      - name: Run the gate
        run: |
          # A tag is compared with the tag before it. A night is compared with the latest tag, or
          # else with the last night that passed its own comparison or was accepted.
          if [[ $GITHUB_REF_TYPE == tag ]]; then
            flags=(--profile release) from=HEAD^
          else
            flags=(--profile nightly --history nights/history) from=HEAD
          fi
          baseline=$(git describe --tags --abbrev=0 --match 'v*' "$from") ||
            baseline=$(git rev-parse --quiet --verify "$(cat nights/commit)^{commit}") ||
            echo "::notice::There is no earlier release tag or night, so only the reference is compared"
          exec scripts/gate "${flags[@]}" --out reports ${baseline:+--baseline "$baseline"}

      - name: Note this night's commit
        if: always() && github.ref_type != 'tag' && hashFiles('reports/reference.json') != ''
        run: |
          git rev-parse HEAD >nights/latest
          if [[ ! -e reports/compare.json || $(jq -r .verdict reports/compare.json) == pass ]]; then
            cp nights/latest nights/commit
          fi

      - name: Keep the nights, whatever the verdict
        if: always() && github.ref_type != 'tag' && hashFiles('nights/**') != ''
        uses: actions/cache/save@v4
        with:
          path: nights
          key: gate-nights-${{ github.run_id }}-${{ github.run_attempt }}

      - name: Show the summary
        if: always() && hashFiles('reports/summary.md') != ''
        run: cat reports/summary.md >>"$GITHUB_STEP_SUMMARY"

      - name: Keep the reports
        if: always()
        uses: actions/upload-artifact@v4
        with:
          name: gate-reports-${{ github.run_attempt }}
          path: reports
          retention-days: 90

      # GitHub drops a cache that goes unused for a week.
      - name: Keep a copy of the nights
        if: always() && hashFiles('nights/**') != ''
        uses: actions/upload-artifact@v4
        with:
          name: gate-nights-${{ github.run_attempt }}
          path: nights
          retention-days: 90
