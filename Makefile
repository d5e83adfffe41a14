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

lint: $(VENV)/.has-dev
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports

bench: $(VENV)/.has-bench
	$(BIN)/python -m benchmarks.speed $(ARGS)

schemas: $(VENV)/.has-base
	$(BIN)/python -m streamer.service.outputs.schemas docs/schemas

$(BIN)/python:
	$(PYTHON) -m venv $(VENV)

$(VENV)/.has-%: pyproject.toml constraints.txt | $(BIN)/python
	$(BIN)/python -m pip install $(PIP_FLAGS) --editable ".$(if $(filter base,$*),,[$*])"
	touch $@
