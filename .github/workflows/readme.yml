# Runs the README's commands on each system, with the oldest and the newest Python that tradlife supports.
# This workflow has not yet been run.
name: README
on:
  push:
    branches: [main]
  pull_request:
permissions:
  contents: read
jobs:
  commands:
    strategy:
      fail-fast: false
      matrix:
        system: [ubuntu-latest, windows-latest, macos-latest]
        python: ["3.11", "3.14"]
    runs-on: ${{ matrix.system }}
    timeout-minutes: 60
    env:
      PYTHON: python
    steps:
      - uses: actions/checkout@v4
      - uses: actions/setup-python@v5
        with:
          python-version: ${{ matrix.python }}
      - name: Install and run in a Command Prompt
        if: runner.os == 'Windows'
        shell: cmd
        run: python -m venv .venv && call .venv\Scripts\activate && python -m pip install . && tradlife run
      - name: Value the sample
        shell: bash
        run: scripts/run
      # These machines have no LibreOffice. The tests that need it are skipped, but fail where CI is set.
      - name: Run the tests
        shell: bash
        run: env -u CI scripts/test
      - name: Run the README's examples
        shell: bash
        run: scripts/test --all tests/project/test_docs.py -k README
