PYTHON ?= python3
BIN := .venv/bin

# Some containers set this, and every kernel would then compile every module again.
unexport PYTHONDONTWRITEBYTECODE

.PHONY: lab author test test-browser test-lab test-book test-hosts test-changed test-marking test-teaching test-figures test-install notebooks site benchmarks

# A student works on copies, which git ignores.
lab: .venv/.course
	@$(BIN)/python tools/carry_over.py ngramlab-lessons
	$(BIN)/ngramlab lab ngramlab-lessons -- $(JUPYTER)

# An author works on the originals. Saving one also writes its Markdown source.
author: .venv/.course
	@$(BIN)/python tools/build_lessons.py --check
	$(BIN)/ngramlab lab notebooks -- $(JUPYTER)

# WHOLE=1 adds the closing project and the tests that start other processes, and tries more examples
# of each property. It also tries every control, solution and edit of each lesson, and keeps the
# lesson's run for `make site`. The loops are compiled on the core that mypy leaves idle.
test: .venv/.test
	$(BIN)/ruff check .
	$(BIN)/ruff format --check --quiet .
	NGRAMLAB_PROGRESS=0 $(BIN)/python -m ngramlab.warm_up & $(BIN)/mypy
	OMP_NUM_THREADS=1 OPENBLAS_NUM_THREADS=1 $(BIN)/pytest -q -n 2 $(if $(WHOLE),--audit --book -m 'not slow')

test-browser: test-lab test-book

# `make test` opens one lesson in JupyterLab. This opens all, and keeps screenshots in build/browser.
IN_THE_LAB := $(addprefix tests/browser/test_,jupyterlab.py dark_theme.py life_of_a_guess.py slow_start.py)
test-lab: .venv/.test
	$(BIN)/pytest -q -m slow $(IN_THE_LAB)

test-book: .venv/.test site build/axe/node_modules/axe-core
	$(BIN)/pytest -q -m slow tests/browser tests/test_api_reference.py \
		$(addprefix --ignore ,$(IN_THE_LAB) tests/browser/test_hosts.py)

build/axe/node_modules/axe-core:
	npm install --silent --no-package-lock --ignore-scripts --prefix build/axe axe-core@4.14.1

# ipywidgets 7.7 causes these two itself.
WARNINGS_OF_WIDGETS7 := -W 'ignore:The `ipykernel.comm.Comm` class' -W 'ignore:Deprecated in traitlets 4.1'

# An explorer in Notebook 7, in nbclassic, and with no anywidget in the server, whose environment is
# its own. Then idle kernels, and the lessons on ipywidgets 7.7, which Colab has. The closing project
# has no widget.
test-hosts: .venv/.test build/server/.installed
	$(BIN)/python -m pip install --quiet --upgrade --no-deps --target build/widgets7 \
		ipywidgets==7.7.1 'widgetsnbextension==3.6.*' ipython-genutils
	NGRAMLAB_TEST_SERVER=build/server/bin/python NGRAMLAB_TEST_WIDGETS7=build/widgets7 \
		$(BIN)/pytest -q -m slow tests/browser/test_hosts.py tests/classroom
	PYTHONPATH=$(CURDIR)/build/widgets7 OMP_NUM_THREADS=1 OPENBLAS_NUM_THREADS=1 $(BIN)/pytest -q --audit -m 'not slow' \
		$(WARNINGS_OF_WIDGETS7) notebooks --ignore notebooks/project.ipynb tests/views/test_playground.py

build/server/.installed: Makefile
	$(PYTHON) -m venv $(@D)
	$(@D)/bin/python -m pip install --quiet 'notebook>=7' nbclassic jupyterlab-widgets widgetsnbextension
	@touch $@

# The lessons with their numbers changed, and the lessons, programs and models of earlier releases.
test-changed: .venv/.test
	OMP_NUM_THREADS=1 OPENBLAS_NUM_THREADS=1 $(BIN)/pytest -q -n 2 --dist load -m slow tests/test_releases.py tests/test_lessons.py

# Each record's small case, and the README's perplexities. The tests of the LSTM and of GPT-2 are
# skipped without the extra `transformers` or build/torch. With either, they download GPT-2.
test-figures: .venv/.test
	PYTHONPATH=$(CURDIR)/build/torch OMP_NUM_THREADS=1 OPENBLAS_NUM_THREADS=1 $(BIN)/pytest -q -m slow tests/experiments

# These are kept out of .venv, where a lesson might come to lean on them.
build/torch: | .venv/.test
	$(BIN)/python -m pip install --quiet --upgrade --target $@ torch==2.13.0 'transformers>=5.27'

test-install:
	PYTHON=$(PYTHON) bash tools/check_install.sh

# What a teacher makes, from the command to the finished files.
test-teaching: .venv/.test
	OMP_NUM_THREADS=1 OPENBLAS_NUM_THREADS=1 $(BIN)/pytest -q -m slow tests/teaching --ignore tests/teaching/test_assignment.py

test-marking: .venv/.test build/nbgrader/.installed
	NGRAMLAB_TEST_NBGRADER=build/nbgrader/bin/nbgrader $(BIN)/pytest -q -m slow tests/test_marking.py tests/test_book_marking.py tests/teaching/test_assignment.py

# nbgrader adds its own menus to JupyterLab, so it gets an environment of its own.
build/nbgrader/.installed: Makefile
	$(PYTHON) -m venv $(@D)
	$(@D)/bin/python -m pip install --quiet 'nbgrader>=0.9' numpy pandas
	@touch $@

notebooks: .venv/.course
	$(BIN)/python tools/build_lessons.py $(LESSONS)

site: .venv/.site
	$(BIN)/python -m tools.build_site

benchmarks: .venv/.test
	$(BIN)/python -m benchmarks
	$(BIN)/python -m benchmarks.small_calls
	$(BIN)/python -m benchmarks.one_class
	$(BIN)/python -m benchmarks.run_all

$(BIN)/python:
	@$(PYTHON) -c 'import sys; sys.exit(sys.version_info < (3, 11) and "ngramlab needs Python 3.11 or later. Try: make PYTHON=python3.12")'
	$(PYTHON) -m venv .venv

.venv/.course: pyproject.toml | $(BIN)/python
	$(BIN)/python -m pip install --editable .
	@touch $@

# The extra `test` includes all that `site` has.
.venv/.test .venv/.site: .venv/.%: pyproject.toml | $(BIN)/python
	$(BIN)/python -m pip install --editable '.[$*]'
	@touch .venv/.course .venv/.site $@
