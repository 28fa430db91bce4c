PYTHON ?= python3
BIN := .venv/bin

.PHONY: install paper test quick formal lint wheel-test lowest-test bench

install: .venv/.odrs

paper: .venv/.odrs
	$(BIN)/odrs paper

test: .venv/.dev
	$(BIN)/pytest -q -n auto --dist worksteal

quick: .venv/.dev
	$(BIN)/pytest -q -n auto -m "not slow"

formal: .venv/.dev
	$(BIN)/odrs paper --formal
	ODRS_TEST_COQ=1 $(BIN)/pytest -q -n auto tests/formal

lint: .venv/.dev
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy --strict
	$(BIN)/lint-imports

wheel-test:
	PYTHON=$(PYTHON) bash tests/installed.sh

lowest-test:
	PYTHON=$(PYTHON) bash tests/lowest.sh

bench: .venv/.bench
	$(BIN)/python -m tests.benchmarks --write docs/performance.md

.venv/.odrs: pyproject.toml
	$(PYTHON) -m venv .venv
	$(BIN)/pip install --quiet --disable-pip-version-check --editable .
	touch $@

.venv/.dev .venv/.bench: .venv/.%: .venv/.odrs
	$(BIN)/pip install --quiet --disable-pip-version-check --editable '.[$*]'
	touch $@
