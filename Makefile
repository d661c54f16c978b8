PYTHON ?= python3
BIN := .venv/bin

.PHONY: screenshot demo test test-all clients lint bench

demo: .venv/has-product
	$(BIN)/vaporlab demo

# `test` leaves out those marked slow: long simulated runs, real time, and the built wheel.
test: SELECTED := -m "not slow"
test test-all: .venv/has-test
	$(BIN)/python -m compileall -q daq drivers reduction simulators
	$(BIN)/pytest -n auto --dist worksteal $(SELECTED)

# Adds the independent clients, whose tests are skipped without them.
clients: .venv/has-clients

lint: .venv/has-lint
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/mypy --platform win32
	$(BIN)/lint-imports

bench: .venv/has-test .venv/has-bench
	$(BIN)/python -m tests.benchmarks.speed

screenshot: .venv/has-product
	$(BIN)/python docs/screenshot.py

$(BIN)/python:
	$(PYTHON) -m venv .venv

.venv/has-product: pyproject.toml | $(BIN)/python
	$(BIN)/python -m pip install --quiet --editable .
	touch $@

.venv/has-%: pyproject.toml | $(BIN)/python
	$(BIN)/python -m pip install --quiet --editable ".[$*]"
	touch $@
