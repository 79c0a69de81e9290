PYTHON ?= python3
CORES ?= all
BIN := .venv/bin
unexport PYTHONDONTWRITEBYTECODE

.PHONY: all test test-cluster bench

all: .venv/installed
	@$(BIN)/minimax-sdes reproduce --in-checkout --out results --cores $(CORES) $(if $(VERBOSE),--verbose)

test: .venv/installed-test
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/pytest --numprocesses auto --dist loadfile --no-loadscope-reorder --durations 10

test-cluster: .venv/installed-test .venv/installed-slurm
	$(BIN)/pytest -m cluster tests/test_cluster.py

bench: .venv/installed-bench
	$(BIN)/python benchmarks/kernels.py

$(BIN)/python:
	@$(PYTHON) -c 'import sys; sys.exit("Python 3.11 or newer is needed: make PYTHON=python3.11" if sys.version_info < (3, 11) else 0)'
	$(PYTHON) -m venv .venv

.venv/installed: pyproject.toml constraints.txt | $(BIN)/python
	$(BIN)/python -m pip install --quiet --constraint constraints.txt --editable .
	touch $@

# Compiling every module would take most of the time. Python compiles those that it imports.
.venv/installed-%: pyproject.toml constraints.txt | $(BIN)/python
	$(BIN)/python -m pip install --quiet --no-compile --constraint constraints.txt --editable '.[$*]'
	touch $@ .venv/installed
