PYTHON ?= python3
BIN := .venv/bin

.PHONY: run test lint browser

run: .venv/.app
	$(BIN)/firviz serve $(ARGS)

test: browser
	$(BIN)/pytest -q -n 2 --dist loadgroup $(ARGS)

browser: .venv/.dev
	$(BIN)/python -m scripts.ensure_browser

lint: .venv/.dev
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports

$(BIN)/python:
	$(PYTHON) -m venv .venv

.venv/.app: pyproject.toml requirements.txt | $(BIN)/python
	$(BIN)/python -m pip install -q -r requirements.txt -e .
	touch $@

.venv/.dev: pyproject.toml requirements.txt requirements-dev.txt | $(BIN)/python
	$(BIN)/python -m pip install -q -r requirements-dev.txt -e .
	touch $@ .venv/.app
