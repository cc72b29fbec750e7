PYTHON ?= python3
BIN := .venv/bin

.PHONY: table quick test oldest lint docs

table: .venv/has-core
	@$(BIN)/precisecoga table

# One thread for each worker, or else their BLAS threads wait for each other.
PYTEST := OMP_NUM_THREADS=1 $(BIN)/pytest -q -n auto --dist worksteal

quick: .venv/has-test
	$(PYTEST) -k "not sweep" $(shell cat tests/quick.txt)

test: .venv/has-test
	$(PYTEST)

# The quick tier and the tests of matrices, on the lowest version of every required dependency.
oldest: .venv-oldest/has-test
	OMP_NUM_THREADS=1 .venv-oldest/bin/pytest -q -n auto --dist worksteal -k "not sweep" \
		$(shell cat tests/quick.txt) tests/test_large_forms.py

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

.venv-oldest/has-test: pyproject.toml
	$(PYTHON) -m venv .venv-oldest
	sed -n 's/^dependencies = //p' pyproject.toml | tr -d '[]" ' | tr , '\n' | sed 's/>=/==/' > .venv-oldest/pins.txt
	.venv-oldest/bin/pip install --quiet --disable-pip-version-check --constraint .venv-oldest/pins.txt --editable ".[quick]"
	@touch $@
