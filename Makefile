PYTHON ?= python3
JOBS ?= 2
BIN := .venv/bin
PIP := $(BIN)/python -m pip install --quiet --disable-pip-version-check --constraint constraints.txt

.PHONY: install demo test mutation lint licences constraints

install: .venv/installed

demo: .venv/installed
	$(BIN)/python -m bankrisk serve --demo $(if $(PORT),--port $(PORT))

# Without stored bytecode, each command that a test starts would compile its modules again.
test mutation: export PYTHONDONTWRITEBYTECODE :=

# In the folders' order the run ends on short tests, so that no process is left waiting for another.
test: .venv/installed-dev
	OPENBLAS_NUM_THREADS=1 $(BIN)/python -m pytest --numprocesses $(JOBS) --dist loadgroup \
		--no-loadscope-reorder $(TEST_OPTIONS)

mutation: .venv/installed-dev
	OPENBLAS_NUM_THREADS=1 nice $(BIN)/python -m tests.mutation $(MUTATION_OPTIONS)

lint: .venv/installed-dev
	$(BIN)/python -m ruff check .
	$(BIN)/python -m ruff format --check .
	$(BIN)/python -m mypy
	$(BIN)/lint-imports
	$(BIN)/python -m check_jsonschema --builtin-schema vendor.compose-spec docker-compose.yml

licences: .venv/installed
	@$(BIN)/python deploy/licences.py

# Needs uv. Keeps the versions already pinned wherever pyproject.toml still allows them.
constraints:
	uv pip compile pyproject.toml --all-extras --universal --python-version 3.11 \
		--no-header --no-annotate --quiet --output-file constraints.txt

$(BIN)/python:
	@$(PYTHON) -c 'import sys; sys.version_info >= (3, 11) or sys.exit("Python 3.11 or later is needed; try make PYTHON=python3.11")'
	$(PYTHON) -m venv .venv

.venv/installed: pyproject.toml constraints.txt | $(BIN)/python
	@echo "Installing bankrisk into .venv"
	$(PIP) --editable .
	@touch $@

# Most of the packages' modules are never imported, so each is compiled at its first use.
.venv/installed-dev: pyproject.toml constraints.txt | $(BIN)/python
	@echo "Installing bankrisk and its development tools into .venv"
	$(PIP) --no-compile --editable '.[dev]'
	@touch .venv/installed $@
