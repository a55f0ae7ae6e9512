PYTHON ?= python3
BIN = .venv/bin
DEMO = $(BIN)/corpusdb --warehouse build/demo
PIP = $(BIN)/pip install --quiet --no-compile --constraint constraints.txt --editable
PYTEST = $(BIN)/pytest --quiet --numprocesses auto --dist worksteal $(PYTEST_FLAGS)

.PHONY: demo test test-slow test-all lint reproduce reference kernels layer ready

# Bytecode is compiled on first use instead, and only for what is used.
unexport PYTHONDONTWRITEBYTECODE

$(BIN)/pip:
	$(PYTHON) -m venv .venv

.venv/installed: pyproject.toml constraints.txt | $(BIN)/pip
	$(PIP) .
	touch $@

.venv/installed-dev: pyproject.toml constraints.txt | $(BIN)/pip
	$(PIP) '.[dev]'
	touch .venv/installed $@

.venv/installed-encoder: .venv/installed-dev
	$(PIP) '.[encoder]'
	touch $@

demo: .venv/installed
	@$(DEMO) run examples 2>&1 | grep -v ' done in '
	@printf '\nA sentence, with tags and lemmas:\n\n'
	@$(DEMO) apply --to vertical < examples/bees.txt | awk -F'\t' '/<s>/ {n++} n == 2 && NF == 3 {printf "%s/%s%s ", $$1, $$2, (tolower($$1) == $$3 ? "" : "(" $$3 ")")} END {print ""}' | fold -s -w 100
	@printf '\nA search for a verb and its particle:\n\n'
	@$(DEMO) search '[tag="VERB"] "up|out|off"' --limit 4 --width 4
	@printf '\nSome of the rules that it learned, with no labels:\n\n'
	@$(DEMO) sql "select tokens, description from top_rules() where contains(description, ', ') limit 4"
	@printf '\nNext:  source .venv/bin/activate; corpusdb run YOUR_FOLDER; corpusdb report main -o report.html\n'

# The quick tier runs in process. The slow one has what needs real processes, servers, a browser or much text.
test: .venv/installed-dev
	$(PYTEST) -m 'not slow'

test-slow: .venv/installed-dev
	$(PYTEST) -m slow

test-all: test test-slow

lint: .venv/installed-dev
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/lint-imports --no-logo
	$(BIN)/mypy

# Rewrites the accuracy tables in docs/results.md. SECTIONS="auto brill" limits it to some.
reproduce: .venv/installed-encoder
	$(BIN)/python -m benchmarks.reproduce $(SECTIONS)

# Rewrites docs/commands.md, docs/schema.md and docs/api.md.
reference: .venv/installed
	$(BIN)/python -m docs.reference

# Rewrites the list of kernels that a first run compiles side by side.
kernels: .venv/installed
	$(BIN)/python -m shipped.kernel_list

# Makes the weights that ship again: the encoder's linear layer, and then the ready models. LANGS="fr de" limits those.
layer: .venv/installed-encoder
	$(BIN)/python -m shipped.linear_layer

ready: .venv/installed-encoder
	$(BIN)/python -m shipped.ready_models $(LANGS)
