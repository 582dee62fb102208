PYTHON ?= python3
BIN := .venv/bin
# The readers, annealing, the checker, the sink and the indicators. None of these starts Ray.
QUICK := tests/test_doctests.py tests/instances/readers tests/algorithms/annealing tests/algorithms/test_kernels.py \
	$(addprefix tests/harness/,checker/test_checker.py analysis/test_indicators.py runs/test_recorder.py)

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

# The tests start hundreds of processes, which would each compile the source where Python writes no bytecode.
test: install
	$(BIN)/python -m compileall -q algorithms harness instances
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
