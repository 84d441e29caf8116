# make run    build an environment in .venv and open the dashboard (make run ARGS="record.csv")
# make test   install the test tools and Chromium, and run every test
# make check  ruff and strict mypy
PYTHON ?= python3
VENV ?= .venv
BIN := $(VENV)/bin

.PHONY: run test check

run: $(VENV)/.run
	$(BIN)/tailscope $(ARGS)

test: $(VENV)/.dev
	$(BIN)/python tests/browser/install_chromium.py
	$(BIN)/python -m pytest -n 2 --dist loadfile $(ARGS)

check: $(VENV)/.dev
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy

$(BIN)/python:
	$(PYTHON) -m venv $(VENV)

$(VENV)/.run: pyproject.toml | $(BIN)/python
	$(BIN)/python -m pip install --quiet --editable .
	touch $@

$(VENV)/.dev: pyproject.toml | $(BIN)/python
	$(BIN)/python -m pip install --quiet --editable ".[dev]"
	touch $@ $(VENV)/.run
