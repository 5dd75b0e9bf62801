# The checks themselves are in .ci/run, so that any machine can run the same ones.
name: CI

on:
  push:
    branches: [main]
  pull_request:

permissions:
  contents: read

jobs:
  checks:
    runs-on: ubuntu-latest
    # This image provides Python on Debian. .ci/run installs Debian's Chromium, which Ubuntu has only as a snap.
    container: python:3.11-bookworm
    timeout-minutes: 45
    steps:
      - uses: actions/checkout@v4
      - run: .ci/run
