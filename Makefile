PYTHON ?= python3
VENV ?= .venv
BIN := $(VENV)/bin
PIP_FLAGS := $(shell $(PYTHON) -c "import make; print(*make.PIP_FLAGS)")
# Each of the tests' many processes would compile its imports anew.
unexport PYTHONDONTWRITEBYTECODE

.PHONY: demo run test test-slow lint bench schemas

demo: $(VENV)/.has-base
	$(BIN)/streamer demo $(ARGS)

run: $(VENV)/.has-base
	$(BIN)/streamer run $(ARGS)

test: $(VENV)/.has-dev
	$(BIN)/python -m pytest -n 4 -m "not slow" $(ARGS)

test-slow: $(VENV)/.has-dev
	$(BIN)/python -m pytest -n 4 -m slow $(ARGS)

lint: $(VENV)/.has-dev node_modules
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports
	node_modules/.bin/eslint streamer
	node_modules/.bin/tsc

bench: $(VENV)/.has-bench
	$(BIN)/python -m benchmarks.speed $(ARGS)

schemas: $(VENV)/.has-base
	$(BIN)/python -m streamer.service.outputs.schemas docs/schemas

node_modules: package.json
	npm install --loglevel error
	touch $@

$(BIN)/python:
	$(PYTHON) -m venv $(VENV)

$(VENV)/.has-%: pyproject.toml constraints.txt | $(BIN)/python
	$(BIN)/python -m pip install $(PIP_FLAGS) --editable ".$(if $(filter base,$*),,[$*])"
	touch $@
