PYTHON ?= python3
VENV := .venv
BIN := $(VENV)/bin
PIP := $(BIN)/python -m pip install --quiet --disable-pip-version-check
CHECK := $(BIN)/python ../shared/corpus/check.py

.PHONY: demo docs test test-deep lint bridge corpus corpus-numba corpus-numpy corpus-roundtrip corpus-faults

demo: $(VENV)/core
	@mkdir -p demo
	$(BIN)/pymizer-io run fixtures/shelf_sea.rds --t-max 50 --effort 1.5 -o demo/run.nc --force

test: $(VENV)/dev bridge
	$(BIN)/pytest -n auto

# Drawn and edited models against live mizer: about two seconds each.
test-deep: $(VENV)/dev bridge
	rm -rf build/survey
	cd tests && ../$(BIN)/python -m cross_checks.survey ../build/survey --models 500

docs: $(VENV)/dev
	$(BIN)/sphinx-build -W -q -c docs/site . build/site

lint: $(VENV)/dev
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports

# The models beside this checkout, against R's results for them. The parts run side by side under make -j.
corpus: corpus-numba corpus-numpy corpus-roundtrip corpus-faults

corpus-numba corpus-numpy: corpus-%: $(VENV)/dev
	$(CHECK) --aspect results --backend $*
	$(CHECK) --aspect results --backend $* ../shared/mizer-3.3
	$(CHECK) --aspect results --backend $* ../shared/extensions

corpus-roundtrip: $(VENV)/dev
	$(CHECK) --aspect bytes
	$(CHECK) --aspect roundtrip
	$(CHECK) --aspect roundtrip ../shared/mizer-3.3
	$(CHECK) --aspect roundtrip ../shared/extensions

corpus-faults: $(VENV)/dev
	$(BIN)/python ../shared/faults/run.py ../shared/faults/edits ../shared/faults/ocean

# rpy2 builds against R, so it is installed only where there is one. Version 3.6 needs R 4.5.
bridge: $(VENV)/dev
	@if command -v Rscript >/dev/null; then \
		$(PIP) "$$(Rscript -e 'cat(if (getRversion() < "4.5") "rpy2==3.5.17" else "rpy2>=3.5.17")')" \
		|| echo "rpy2 did not install, so the tests of live R cannot run."; \
	fi

$(BIN)/python:
	$(PYTHON) -m venv $(VENV)

$(VENV)/core: pyproject.toml | $(BIN)/python
	$(PIP) --editable .
	@touch $@

$(VENV)/dev: pyproject.toml | $(BIN)/python
	$(PIP) --editable ".[dev]"
	@touch $@ $(VENV)/core
