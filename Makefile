PYTHON ?= python3
BIN := .venv/bin

.PHONY: table quick test lint docs

table: .venv/has-core
	@$(BIN)/precisecoga table

# One thread for each worker, or else their BLAS threads wait for each other.
PYTEST := OMP_NUM_THREADS=1 $(BIN)/pytest -q -n auto --dist worksteal

quick: .venv/has-test
	$(PYTEST) -k "not sweep" $(shell cat tests/quick.txt)

test: .venv/has-test
	$(PYTEST)

lint: .venv/has-lint .venv/has-test
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy

docs: .venv/has-docs
	$(BIN)/sphinx-build -q -E --fail-on-warning docs site
	@echo "Open site/index.html"

# Set-up talks on standard error, so that `make table > file` is a clean table.
.venv/has-core: pyproject.toml
	@echo "Installing into .venv" >&2
	@$(PYTHON) -m venv .venv >&2
	@$(BIN)/pip install --quiet --disable-pip-version-check --editable . >&2
	@touch $@

.venv/has-%: .venv/has-core
	$(BIN)/pip install --quiet --disable-pip-version-check --editable ".[$*]"
	@touch $@
