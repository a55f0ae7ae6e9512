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
	@$(DEMO) sql "select score, support, description from rules order by rule limit 8"
	@printf '\nTry next:\n\n'
	@echo '  source .venv/bin/activate; export CORPUSDB_WAREHOUSE=build/demo'
	@echo '  corpusdb sql "select tag, count(*) as n from tagged group by tag order by n desc"'
	@echo '  corpusdb explain "They can book a table." --model auto'
	@echo '  corpusdb report main --model auto -o build/report.html'
	@echo '  corpusdb run YOUR_FOLDER --corpus mine'

test: .venv/installed-dev
	$(BIN)/pytest --quiet --numprocesses auto

lint: .venv/installed-dev
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/lint-imports --no-logo
	$(BIN)/mypy

# Rewrites the accuracy tables in docs/results.md. SECTIONS="auto brill" limits it to some.
reproduce: .venv/installed-dev
	$(BIN)/python -m benchmarks.reproduce $(SECTIONS)

# Rewrites docs/commands.md and docs/schema.md.
reference: .venv/installed
	$(BIN)/python -m docs.reference
