PYTHON ?= python3
BIN := .venv/bin
INSTALL := $(BIN)/python -m pip install --quiet --constraint constraints.txt --editable

.PHONY: run test lint docs gate baseline leaderboard bench check-package

run: .venv/.run
	P300BENCH_OFFLINE=1 $(BIN)/p300bench run --suite quick

# The tests start many processes, and each would compile the source anew where Python writes no cache.
test: .venv/.dev
	$(BIN)/python -m compileall -q bench plugins/p300bench_detectors datasets
	$(BIN)/pytest --numprocesses 2 --dist worksteal --quiet

lint: .venv/.dev
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports

docs: .venv/.dev
	$(BIN)/mkdocs build

# Accuracy against the stored baseline. Speed is shown, but another machine made the baseline.
gate: .venv/.run
	P300BENCH_OFFLINE=1 $(BIN)/p300bench run --suite ci --fresh --out results/ci
	$(BIN)/p300bench compare leaderboard/baseline results/ci --speed report

baseline: .venv/.run
	P300BENCH_OFFLINE=1 $(BIN)/python leaderboard/update.py baseline

leaderboard: .venv/.run
	$(BIN)/python leaderboard/update.py published

# Run these on an idle machine. They need gtec-speller, which is downloaded unless it is there.
bench: .venv/.dev
	$(BIN)/python benchmarks/against_moabb.py
	$(BIN)/python benchmarks/against_pyriemann.py
	$(BIN)/python benchmarks/full_cap.py
	$(BIN)/python benchmarks/libraries.py
	$(BIN)/python benchmarks/replay_latency.py
	$(BIN)/pytest tests/speed --quiet

check-package: .venv/.dev
	$(BIN)/python benchmarks/packaging_trial.py

$(BIN)/python:
	$(PYTHON) -m venv .venv

.venv/.run: pyproject.toml constraints.txt | $(BIN)/python
	$(INSTALL) ".[deep]"
	touch $@

.venv/.dev: pyproject.toml constraints.txt | $(BIN)/python
	$(INSTALL) ".[deep,cluster,moabb,dev]"
	touch $@ .venv/.run
