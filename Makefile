PYTHON ?= python3
BIN := .venv/bin

.PHONY: lab author test test-browser notebooks site benchmarks

# A student works on copies, which git ignores.
lab: .venv/.course
	@$(BIN)/python tools/carry_over.py ngramlab-lessons
	$(BIN)/ngramlab lab ngramlab-lessons -- $(JUPYTER)

# An author works on the originals.
author: .venv/.course
	$(BIN)/ngramlab lab notebooks -- $(JUPYTER)

test: .venv/.test
	$(BIN)/ruff check .
	$(BIN)/ruff format --check --quiet .
	$(BIN)/mypy
	OMP_NUM_THREADS=1 OPENBLAS_NUM_THREADS=1 $(BIN)/pytest -q -n 2

# `make test` opens one lesson in a browser. This opens all, and keeps screenshots in build/.
test-browser: .venv/.test
	NGRAMLAB_TEST_LESSONS=all $(BIN)/pytest -q tests/browser

notebooks: .venv/.course
	$(BIN)/python tools/build_lessons.py $(LESSONS)

site: .venv/.site
	$(BIN)/python tools/build_site.py

benchmarks: .venv/.test
	$(BIN)/python -m benchmarks

$(BIN)/python:
	@$(PYTHON) -c 'import sys; sys.exit(sys.version_info < (3, 11) and "ngramlab needs Python 3.11 or later. Try: make PYTHON=python3.12")'
	$(PYTHON) -m venv .venv

.venv/.course: pyproject.toml | $(BIN)/python
	$(BIN)/python -m pip install --editable .
	@touch $@

.venv/.test .venv/.site: .venv/.%: pyproject.toml | $(BIN)/python
	$(BIN)/python -m pip install --editable '.[$*]'
	@touch .venv/.course $@
