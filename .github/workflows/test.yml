name: test

on:
  push:
  pull_request:
  schedule:
    - cron: "17 4 1 * *"  # monthly, to notice when a dependency's new release breaks a lesson

permissions:
  contents: read

jobs:
  test:
    runs-on: ubuntu-latest  # has Google Chrome, which the browser test uses
    timeout-minutes: 45
    strategy:
      fail-fast: false
      matrix:
        python: ["3.11", "3.13"]
    steps:
      - uses: actions/checkout@v4
      - uses: actions/setup-python@v5
        with:
          python-version: ${{ matrix.python }}
      - run: make test
