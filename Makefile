PYTHON ?= python3
BIN := .venv/bin
LINKED := build/linked/wasteopt
FOLDERS := experiments reports solving ga heuristics exact models instances core

.PHONY: demo docs test test-fast differential lint linked

demo: .venv/.base
	@$(BIN)/wasteopt run demo --out results/demo

# An editable install has no bytecode, and the tests start a hundred processes.
test: .venv/.dev
	@$(BIN)/python -m compileall -q wasteopt $(FOLDERS)
	$(BIN)/pytest -q -n 2 --dist worksteal

test-fast: .venv/.dev
	$(BIN)/pytest -q -n 2 --dist worksteal -m "not slow"

# The differential and fuzz tests at length.
differential: .venv/.dev
	WASTEOPT_TRIALS=400 $(BIN)/pytest -q -n 2 -rP tests/differential

docs: .venv/.dev linked
	NO_MKDOCS_2_WARNING=1 $(BIN)/mkdocs build
	@echo build/site/index.html

lint: .venv/.dev linked
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	cd build/linked && ../../$(BIN)/mypy --config-file ../../pyproject.toml -p wasteopt
	cd build/linked && ../../$(BIN)/lint-imports --no-cache ../../pyproject.toml

# Type checkers do not follow the package-dir mapping, so lay the folders out as they install.
linked:
	@rm -rf $(LINKED) && mkdir -p $(LINKED)
	@for path in wasteopt/*.py wasteopt/py.typed wasteopt/commands $(FOLDERS); do ln -s ../../../$$path $(LINKED)/; done

$(BIN)/python:
	$(PYTHON) -m venv .venv

.venv/.base: pyproject.toml constraints.txt | $(BIN)/python
	$(BIN)/pip install -q -c constraints.txt -e .
	@touch $@

.venv/.dev: pyproject.toml constraints.txt | $(BIN)/python
	$(BIN)/pip install -q -c constraints.txt -e ".[dev]"
	@touch $@ .venv/.base
