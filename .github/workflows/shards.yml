# A long run in four shards. Every job takes the run's number as its seed.
name: shards
on:
  workflow_dispatch:
  schedule:
    - cron: "0 3 * * *"
jobs:
  shard:
    runs-on: ubuntu-latest
    container: debian:12
    strategy:
      fail-fast: false
      matrix:
        shard: [1, 2, 3, 4]
    steps:
      - uses: actions/checkout@v5
      # The verdict is the merge's, so only a wrong call (status 2) fails here.
      - run: >-
          ci/check --seed ${{ github.run_id }} --tests 1000000 --shard ${{ matrix.shard }}/${{ strategy.job-total }}
          --json > shard-${{ matrix.shard }}.json || [ $? -ne 2 ]
      - uses: actions/upload-artifact@v6
        with:
          name: shard-${{ matrix.shard }}
          path: shard-*.json
  merge:
    needs: shard
    if: ${{ !cancelled() }}
    runs-on: ubuntu-latest
    container: debian:12
    steps:
      - uses: actions/checkout@v5
      - uses: actions/download-artifact@v7
        with:
          pattern: shard-*
          merge-multiple: true
      - run: ci/check --help > /dev/null
      - run: build/lockstep merge shard-*.json --junit report.xml --html report.html
      - uses: actions/upload-artifact@v6
        if: ${{ !cancelled() }}
        with:
          name: report
          path: report.*
