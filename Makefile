PYTHON ?= python3
BIN = .venv/bin
DEMO = $(BIN)/corpusdb --warehouse build/demo

.PHONY: demo test lint reproduce reference

.venv/installed: pyproject.toml constraints.txt
	$(PYTHON) -m venv .venv
	$(BIN)/pip install --quiet --constraint constraints.txt --editable .
	touch $@

.venv/installed-dev: .venv/installed
	$(BIN)/pip install --quiet --constraint constraints.txt --editable '.[dev]'
	touch $@

demo: .venv/installed
	@$(DEMO) run examples
	@printf '\nA tagged sentence:\n\n'
	@$(DEMO) sql "select position, form, tag from tagged where doc_id = 1 and sentence = 2 order by position"
	@printf '\nSome learned rules:\n\n'
	@$(DEMO) sql "select support, description from rules order by support desc nulls last limit 8"
	@printf '\nTry next:\n\n'
	@echo '  source .venv/bin/activate; export CORPUSDB_WAREHOUSE=build/demo'
	@echo '  corpusdb sql "select tag, count(*) as n from tagged group by tag order by n desc"'
	@echo '  corpusdb run YOUR_FOLDER --corpus mine'

test: .venv/installed-dev
	$(BIN)/pytest --quiet --numprocesses auto

lint: .venv/installed-dev
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
