PYTHON ?= python3
BIN := .venv/bin
# The tests already fill the cores, and idle BLAS threads spin in each command that they start.
# With bytecode off, every pytest process would parse and rewrite all of Hypothesis again.
PYTEST = OPENBLAS_NUM_THREADS=1 PYTHONDONTWRITEBYTECODE= $(BIN)/pytest -q -n auto --dist worksteal

.PHONY: install paper test quick formal lint wheel-test lowest-test bench

install: .venv/.odrs

paper: .venv/.odrs
	$(BIN)/odrs paper

# Each check of a Python function forks and searches the heap, so the oracle's tests get a session
# of their own, with few libraries loaded.
test quick: .venv/.dev
	$(PYTEST) tests/checks/oracle tests/third_party
	$(PYTEST) --ignore tests/checks/oracle --ignore tests/third_party

quick: PYTEST += -m "not slow"

formal: .venv/.dev
	$(BIN)/odrs paper --formal
	ODRS_TEST_COQ=1 $(PYTEST) tests/formal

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
