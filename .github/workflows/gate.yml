name: Gate

on:
  schedule:
    - cron: "17 2 * * *"
  push:
    tags: ["v*"]
  workflow_dispatch:

permissions:
  contents: read

jobs:
  gate:
    runs-on: ubuntu-24.04
    timeout-minutes: 90
    steps:
      - uses: actions/checkout@v4
        with:
          # The baseline is built from the history.
          fetch-depth: 0
          persist-credentials: false

      - name: Install Rust
        run: rustup toolchain install stable --profile minimal && rustup default stable

      - name: Run the gate
        run: |
          # A tag is compared with the tag before it, and a night with the latest tag.
          if [[ $GITHUB_REF_TYPE == tag ]]; then
            profile=release from=HEAD^
          else
            profile=nightly from=HEAD
          fi
          baseline=$(git describe --tags --abbrev=0 --match 'v*' "$from") ||
            echo "::notice::There is no earlier release tag, so nothing is compared"
          exec scripts/gate --profile "$profile" --out reports ${baseline:+--baseline "$baseline"}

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
