name: ci
on: [push, pull_request]
jobs:
  ci:
    runs-on: ubuntu-latest
    container: debian:12
    steps:
      - run: apt-get update -qq && apt-get install -y -qq git ca-certificates
      - uses: actions/checkout@v5
      - run: git config --global --add safe.directory '*' && .ci/run
