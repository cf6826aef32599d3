PYTHON ?= python3
BIN := .venv/bin

.PHONY: install demo test lint bench

install: .venv/.installed

.venv/bin/python:
	@$(PYTHON) -c 'import sys; sys.exit(sys.version_info < (3, 11) and "Python 3.11 or later is needed: make PYTHON=python3.11")'
	$(PYTHON) -m venv .venv

.venv/.installed: pyproject.toml | .venv/bin/python
	$(BIN)/pip install --editable .
	touch $@

.venv/.extra-%: pyproject.toml | .venv/bin/python
	$(BIN)/pip install --editable '.[$*]'
	touch $@ .venv/.installed

demo: .venv/.installed
	$(BIN)/qel study examples/maxcut.toml

test: .venv/.extra-test
	$(BIN)/pytest -n 2 --dist worksteal

bench: .venv/.extra-bench
	$(BIN)/python -m benchmarks

lint: .venv/.extra-lint
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports
