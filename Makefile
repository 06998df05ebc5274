PYTHON ?= python3
PORT ?= 8000
BIN := .venv/bin
INSTALL := $(BIN)/python -m pip install --quiet --disable-pip-version-check --no-compile
# pip would compile on one core. Like pip, this passes over files that do not compile.
# Beside it, importing the anytime engine compiles the search once for all the workers.
COMPILE := $(BIN)/python -W ignore -m compileall -qq -j 0 .venv/lib || true

.PHONY: run setup test test-js lint format pins

run: .venv/installed
	@exec $(BIN)/python manage.py demo --port $(PORT)

setup: .venv/installed-dev

# Small chunks keep the slow tests, which come last, spread over the processes.
test: .venv/installed-dev
	$(BIN)/python -m pytest -q -n auto --maxprocesses 4 --maxschedchunk 4 $(ARGS)

# Only these three targets need Node.
test-js:
	npm run --silent test

format: .venv/installed-dev node_modules/.package-lock.json
	$(BIN)/ruff check --fix --exit-zero .
	$(BIN)/ruff format .
	npm run --silent format

lint: .venv/installed-dev node_modules/.package-lock.json
	npm run --silent lint
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports

pins:
	$(BIN)/python -m tools.pins

node_modules/.package-lock.json: package-lock.json
	@command -v npm >/dev/null || { echo "Checking the pages' scripts needs Node 20 or newer, with npm." >&2; exit 1; }
	npm ci --ignore-scripts

$(BIN)/pip:
	@$(PYTHON) -c 'import sys; sys.exit(sys.version_info < (3, 11))' 2>/dev/null || { \
		echo "Python 3.11 or newer is needed, and $(PYTHON) is $$($(PYTHON) -V 2>&1 | grep ^Python || echo missing)." \
			"Install one and name it, as in: make run PYTHON=python3.12" >&2; exit 1; }
	$(PYTHON) -m venv .venv

.venv/installed: requirements.txt | $(BIN)/pip
	@echo "Installing into .venv; the first time takes a minute or two."
	@$(INSTALL) -r requirements.txt
	@$(BIN)/python -c 'import auction.mechanism.engine.anytime' & $(COMPILE); wait $$!
	@touch $@

.venv/installed-dev: requirements-dev.txt .venv/installed
	@echo "Installing the test tools."
	@$(INSTALL) -r requirements-dev.txt
	@$(COMPILE)
	@touch $@
