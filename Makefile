PYTHON ?= python3
BIN := .venv/bin
# The solvers, the checker, the readers, the store and the analysis. None of these starts Ray.
QUICK := tests/test_doctests.py tests/instances tests/proofs/test_checker.py \
	$(addprefix tests/algorithms/test_,anneal.py coordinator.py evolutionary.py kernels.py) \
	$(addprefix tests/harness/test_,indicators.py recorder.py)

.PHONY: install demo test test-oldest quick thorough lint reference

install: .venv/installed

.venv/installed: pyproject.toml
	@$(PYTHON) -c 'import sys; sys.exit(sys.version_info < (3, 11) and "Treefront needs Python 3.11 or later: make PYTHON=python3.11")'
	test -x $(BIN)/pip || $(PYTHON) -m venv .venv
	$(BIN)/pip install --quiet --editable '.[dev]'
	touch $@

demo: install
	$(BIN)/treefront sweep experiment=demo
	$(BIN)/treefront report outputs/demo

test: install
	$(BIN)/pytest --numprocesses 2 --dist loadfile

test-oldest: install
	PYTHON=$(PYTHON) .ci/test-oldest

quick: install
	$(BIN)/pytest --numprocesses 2 --dist loadfile $(QUICK)

thorough:
	TREEFRONT_THOROUGH=1 $(MAKE) test

reference: install
	$(BIN)/python docs/make_reference.py
	$(BIN)/python -m tests.support.kernel_table

lint: install
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports
