# make run            build an environment in .venv and open the dashboard (make run ARGS="record.csv")
# make test           install the test tools, Chromium and nginx, and run every test
# make test-quick     most tests of the core and the dashboard, with no browser, in about two minutes
# make check          ruff and strict mypy
# make test-versions  every test on the lowest declared versions, and on the newest Python (SHORT=1: a few)
VENV ?= .venv
BIN := $(VENV)/bin
# uv is several times as quick as pip, which remains for when uv is absent or cannot reach the index.
UV ?= $(shell command -v uv)
install = $(if $(UV),"$(UV)" pip install --quiet --python $(BIN)/python $(1) ||) \
	{ { test -x $(BIN)/pip3 || $(BIN)/python -m ensurepip >/dev/null; } && $(BIN)/python -m pip install --quiet $(1); }
# uv leaves compiling to the first import, and every later start should gain from it.
unexport PYTHONDONTWRITEBYTECODE

.PHONY: run test test-quick check programs test-versions

run: $(VENV)/.run
	$(BIN)/tailscope $(ARGS)

# Two workers keep two cores busy, so BLAS threads would only spin. Files start in the order of conftest.py.
PYTEST = OMP_NUM_THREADS=1 OPENBLAS_NUM_THREADS=1 $(BIN)/python -m pytest -n 2 --dist loadfile --no-loadscope-reorder

test: programs
	$(PYTEST) $(ARGS)

test-quick: $(VENV)/.dev
	$(PYTEST) --quick $(ARGS)

check: $(VENV)/.dev
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy

programs: $(VENV)/.dev
	$(BIN)/python tests/browser/install_programs.py

test-versions: $(if $(UV),,$(BIN)/uv)
	UV="$(or $(UV),$(BIN)/uv)" .ci/versions $(if $(SHORT),--short)

$(BIN)/python:
	$(if $(UV),"$(UV)" venv --quiet $(if $(PYTHON),--python $(PYTHON)),$(or $(PYTHON),python3) -m venv) $(VENV)

$(BIN)/uv: | $(BIN)/python
	@$(call install,uv)

$(VENV)/.run: pyproject.toml | $(BIN)/python
	@echo "Installing Tailscope in $(VENV)"
	@$(call install,--editable .)
	@touch $@

$(VENV)/.dev: pyproject.toml | $(BIN)/python
	@echo "Installing Tailscope and its test tools in $(VENV)"
	@$(call install,--editable ".[dev]")
	@touch $@ $(VENV)/.run
