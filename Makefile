PYTHON ?= python3
BIN := .venv/bin

.PHONY: demo test lint

demo: .venv/.demo
	@scripts/ensure-programs mosquitto
	@exec $(BIN)/smartseat demo

test: lint
	@scripts/ensure-programs mosquitto chromium shellcheck
	@scripts/fetch-ntfy $(BIN)
	$(BIN)/pytest -n auto

lint: .venv/.test
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy

# Keyed on pip, because a failed attempt leaves a python behind. Debian ships venv separately.
$(BIN)/pip:
	@$(PYTHON) -c 'import sys; sys.exit(sys.version_info < (3, 11))' || \
		{ echo "Python 3.11 or later is needed. Name one, as in: make demo PYTHON=python3.13"; false; }
	@$(PYTHON) -c 'import ensurepip' 2>/dev/null || scripts/ensure-programs python3-venv
	$(PYTHON) -m venv .venv

.venv/.demo: pyproject.toml | $(BIN)/pip
	$(BIN)/pip install --quiet --disable-pip-version-check --editable .
	@touch $@

.venv/.test: pyproject.toml | $(BIN)/pip
	$(BIN)/pip install --quiet --disable-pip-version-check --editable '.[test]'
	@touch $@
