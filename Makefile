PYTHON ?= python3
BIN := .venv/bin
PORT ?= 8000

.PHONY: demo test lint drill screenshots pins

demo: .venv/installed
	$(BIN)/causeway demo --port $(PORT)

PYTEST := pytest -n auto --maxprocesses 4 --dist worksteal --durations 15
# The workers fill the cores, and NumPy's own threads would only wait for them.
test: export OPENBLAS_NUM_THREADS := 1
test: .venv/installed-dev
ifdef COVERAGE
	@mkdir -p build
	$(BIN)/python -m slipcover --json --out build/coverage.json -m $(PYTEST) $(ARGS)
	@$(BIN)/python .ci/coverage_table.py build/coverage.json
else
	$(BIN)/$(PYTEST) $(ARGS)
endif

lint: .venv/installed-dev node_modules/installed
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	node_modules/.bin/biome lint --error-on-warnings
	$(BIN)/mypy
	$(BIN)/lint-imports

drill: .venv/installed
	$(BIN)/python -m drill $(ARGS)

screenshots: .venv/installed-dev
	$(BIN)/python -m tests.browser.screenshots $(ARGS)

# Run after changing the dependencies in pyproject.toml.
COMPILE := $(BIN)/uv pip compile --quiet --universal --python-version 3.11 --no-header --no-annotate
pins: .venv/installed-dev
	$(COMPILE) pyproject.toml -o requirements.txt
	$(COMPILE) pyproject.toml --extra dev -c requirements.txt -o requirements-dev.txt

.venv/installed: pyproject.toml requirements.txt
	@$(PYTHON) -c 'import sys; sys.exit(sys.version_info < (3, 11) and "Causeway needs Python 3.11 or later. Name one: make PYTHON=python3.12")'
	test -x $(BIN)/pip || $(PYTHON) -m venv .venv
	$(BIN)/pip install --quiet -r requirements.txt -e .
	@touch $@

.venv/installed-dev: .venv/installed requirements-dev.txt
	$(BIN)/pip install --quiet -r requirements-dev.txt
	@touch $@

node_modules/installed: package.json package-lock.json
	@command -v npm >/dev/null || { echo "The JavaScript linter needs Node.js and npm. Install them."; exit 1; }
	npm ci --ignore-scripts --no-audit --no-fund
	@touch $@
