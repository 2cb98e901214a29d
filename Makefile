PYTHON ?= python3
VENV := .venv
BIN := $(VENV)/bin
PIP := $(BIN)/python -m pip install --quiet --disable-pip-version-check
CHECK := $(BIN)/python ../shared/corpus/check.py

.PHONY: demo test test-deep lint corpus bridge

demo: $(VENV)/core
	@mkdir -p demo
	$(BIN)/pymizer-io run fixtures/shelf_sea.rds --t-max 50 --effort 1.5 -o demo/run.nc --force

test: $(VENV)/dev bridge
	$(BIN)/pytest -n auto

# Thousands of drawn models against live mizer, in about 45 minutes.
test-deep: $(VENV)/dev bridge
	rm -rf build/survey
	cd tests && ../$(BIN)/python -m cross_checks.survey ../build/survey --models 2000

lint: $(VENV)/dev
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports

# The published models beside this checkout, against R's results for them.
corpus: $(VENV)/dev
	$(CHECK) --aspect bytes
	$(CHECK) --aspect results --backend numpy
	$(CHECK) --aspect results --backend numba
	$(CHECK) --aspect roundtrip

# rpy2 builds against R, so it is installed only where R has mizer. Version 3.6 does not load on R 4.2.
bridge: $(VENV)/dev
	@if Rscript -e 'quit(status = !nzchar(system.file(package = "mizer")))' 2>/dev/null; then \
		$(PIP) "$$(Rscript -e 'cat(if (getRversion() < "4.4") "rpy2>=3.5.17,<3.6" else "rpy2>=3.5.17")')" \
		|| echo "rpy2 did not install, so the tests against live mizer will be skipped."; \
	fi

$(BIN)/python:
	$(PYTHON) -m venv $(VENV)

$(VENV)/core: pyproject.toml | $(BIN)/python
	$(PIP) --editable .
	@touch $@

$(VENV)/dev: pyproject.toml | $(BIN)/python
	$(PIP) --editable ".[dev]"
	@touch $@ $(VENV)/core
