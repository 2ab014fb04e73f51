PYTHON ?= python3
VENV ?= .venv
BIN := $(VENV)/bin

.PHONY: demo serve test lint bench docs

demo: $(VENV)/.installed
	@test -e demo/project.toml || $(BIN)/skerry init demo >/dev/null
	$(BIN)/skerry size demo/project.toml --out demo/results

serve: $(VENV)/.group-web
	$(BIN)/skerry serve

test: $(VENV)/.group-test
	$(BIN)/python -m pytest --numprocesses auto --dist worksteal

lint: $(VENV)/.group-lint
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy

bench: $(VENV)/.group-bench
	$(BIN)/python -m benchmarks

docs: $(VENV)/.installed
	$(BIN)/python docs/make_reference.py
	$(BIN)/python docs/make_python_reference.py

# Dependency groups need pip 25.1, which is newer than the one in Python 3.11.
$(VENV)/.installed: pyproject.toml
	$(PYTHON) -m venv $(VENV)
	$(BIN)/python -m pip install --quiet "pip>=25.1"
	$(BIN)/python -m pip install --quiet --editable .
	@touch $@

$(VENV)/.group-%: $(VENV)/.installed
	$(BIN)/python -m pip install --quiet --group $*
	@touch $@
