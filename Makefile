PYTHON ?= python3
VENV ?= .venv
BIN = $(VENV)/bin
PACKAGES = sim mechanisms agents study scenarios

.PHONY: demo test lint bench editor

demo: $(VENV)/.installed
	$(BIN)/coordlab run tasks -m local -m wpl -m fixed-small -m self-org

test: $(VENV)/.installed-test
	$(BIN)/pytest -q -n auto --maxprocesses 4 --dist worksteal

# mypy sees the namespace only through a folder of that name.
lint: $(VENV)/.installed-lint
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	links=$$(mktemp -d) && trap 'rm -r "$$links"' EXIT && ln -s "$$PWD" "$$links/coordlab" && \
		MYPYPATH="$$links" $(BIN)/mypy --strict $(PACKAGES:%=-p coordlab.%)
	$(BIN)/lint-imports

bench: $(VENV)/.installed-bench
	for script in benchmarks/[a-z]*.py; do echo "== $$script"; $(BIN)/python $$script || exit; done

editor: $(VENV)/.installed-lint
	mkdir -p $(VENV)/namespace/coordlab
	for package in $(PACKAGES); do ln -sfn "$$PWD/$$package" $(VENV)/namespace/coordlab/; done

$(VENV)/.installed: setup.cfg | $(BIN)/python
	$(BIN)/python -m pip install -q -e .
	touch $@

$(VENV)/.installed-%: setup.cfg | $(BIN)/python
	$(BIN)/python -m pip install -q -e '.[$*]'
	touch $@ $(VENV)/.installed

$(BIN)/python:
	$(PYTHON) -m venv $(VENV)
