# Every target makes the local environment .venv first. PYTHON chooses its interpreter.
PYTHON ?= python3
BIN := .venv/bin
export PATH := $(CURDIR)/$(BIN):$(PATH)
AS_ROOT := $(if $(filter 0,$(shell id -u)),--allow-root)
# Sets $chosen to the book's notebooks, or to those that ONLY numbers, and never to a reader's copy.
CHOOSE := chosen=$$($(BIN)/python tests/pages/book.py $(ONLY))
# A process for each core, with one thread each. The cells of a notebook must stay together.
PYTEST := OMP_NUM_THREADS=1 $(BIN)/pytest -n logical --maxprocesses 8 --dist loadfile

.PHONY: lab test lint browser-test install-test notebooks pictures figures tables bench campaign

lab: .venv/has-notebook
	$(BIN)/jupyter lab --LabApp.default_url=/lab/tree/notebooks/01-start-here.ipynb $(AS_ROOT) $(LAB_FLAGS)

test: .venv/has-test
	$(PYTEST) --nbval

lint: .venv/has-dev
	$(BIN)/ruff check
	$(BIN)/ruff format --check
	$(BIN)/mypy
	$(CHOOSE) && $(BIN)/python tools/lint_notebooks.py $$chosen
	$(BIN)/check-jsonschema --builtin-schema vendor.github-workflows .github/workflows/*.yml

browser-test: .venv/has-dev
	$(BIN)/pytest tests/browser

install-test: .venv/has-dev
	$(BIN)/pytest -v tests/install

notebooks: .venv/has-notebook
	$(CHOOSE) && $(BIN)/python tools/run_notebooks.py $$chosen

pictures: .venv/has-test
	$(CHOOSE) && $(PYTEST) --nbval-lax --record-pictures $$chosen

figures: .venv/has-notebook
	$(BIN)/python tools/make_figures.py

tables: .venv/has-notebook
	$(BIN)/python tools/make_tables.py

bench: .venv/has-dev
	$(BIN)/python -m benchmarks $(ONLY)

campaign: .venv/has-test
	$(BIN)/python tests/campaign.py
	$(BIN)/python tests/planted_roots.py
	$(BIN)/python tests/known.py
	$(BIN)/python tests/judged.py
	$(PYTEST) --campaign tests/invitations

.venv/has-%: pyproject.toml | $(BIN)/pip
	$(BIN)/python -m pip install -e ".[$*]"
	@touch $@

$(BIN)/pip:
	@$(PYTHON) -c 'import sys; sys.version_info >= (3, 11) or sys.exit("mtensor needs Python 3.11 or later. Name one, as in: make lab PYTHON=python3.12")'
	$(PYTHON) -m venv .venv
