PYTHON ?= python3
BIN := .venv/bin
LOWEST := .venv/lowest

# Many tests start a process, which would otherwise compile every import again.
unexport PYTHONDONTWRITEBYTECODE

.PHONY: run test test-lowest test-js lint browser

run: .venv/.app
	$(BIN)/firviz serve $(ARGS)

test: browser
	$(BIN)/pytest -q -n 2 --dist loadgroup $(ARGS)

# The quick tests, with the lowest versions that pyproject.toml allows ahead of the tested ones.
test-lowest: $(LOWEST)/.installed
	PYTHONPATH="$(CURDIR)/$(LOWEST)" $(BIN)/pytest -q -n 2 -m "not slow" -p no:cacheprovider \
		--ignore tests/browser --ignore tests/experiments $(ARGS)

browser: .venv/.dev
	$(BIN)/python -m scripts.ensure_browser

# This and lint need Node.js; they are tested with version 20.
test-js:
	npm test --silent

lint: .venv/.dev node_modules/.installed
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports
	npm run --silent lint

node_modules/.installed: package.json package-lock.json
	npm ci --silent
	touch $@

$(BIN)/python:
	$(PYTHON) -m venv .venv

.venv/.app: pyproject.toml requirements.txt | $(BIN)/python
	$(BIN)/python -m pip install -q -r requirements.txt -e .
	touch $@

.venv/.dev: pyproject.toml requirements.txt requirements-dev.txt | $(BIN)/python
	$(BIN)/python -m pip install -q -c requirements-dev.txt uv
	$(BIN)/uv pip install -q --python $(BIN)/python -r requirements-dev.txt -e .
	touch $@ .venv/.app

$(LOWEST)/.installed: pyproject.toml .venv/.dev
	rm -rf $(LOWEST)
	$(BIN)/uv pip install -q --python $(BIN)/python --target $(LOWEST) \
		--resolution lowest-direct -r pyproject.toml --extra dask
	touch $@
