# Pass Snakemake's arguments in ARGS: make paper ARGS="--config realizations=2000"
PYTHON ?= python3
CORES ?= all
ARGS ?=

VENV := .venv/bin/python
PIP := $(VENV) -m pip install --quiet --disable-pip-version-check

.PHONY: paper open-questions resume install test test-slurm test-wheel lint bench docs

paper: install
	$(VENV) -m snakemake --cores $(CORES) $(ARGS)

open-questions: install
	$(VENV) -m snakemake open_questions --cores $(CORES) $(ARGS)

resume: install
	$(VENV) -m hookechain resume --cores $(CORES) $(ARGS)

install: .venv/.installed

.venv/.installed: envs/requirements.txt envs/requirements-test.txt pyproject.toml
	@$(PYTHON) -c 'import sys; sys.exit(sys.version_info < (3, 11) and \
		"hookechain needs Python 3.11 or newer: try make PYTHON=python3.12")'
	test -x $(VENV) || $(PYTHON) -m venv .venv
	@echo "Installing the pinned dependencies into .venv; this takes a minute or two."
	$(PIP) -r envs/requirements-test.txt
	$(PIP) --no-deps --editable .
	touch $@

test: install
	$(VENV) -m pytest --numprocesses 2 --dist loadgroup

test-slurm: install
	bash tests/private_slurm.sh $(VENV) -m pytest -m slurm

test-wheel: install
	$(VENV) -m pytest -m wheel

lint: install
	$(PIP) -r envs/requirements-lint.txt
	$(VENV) -m ruff check .
	$(VENV) -m ruff format --check .
	$(VENV) -m mypy
	PATH="$$PWD/.venv/bin:$$PATH" snakefmt --check Snakefile workflow
	$(VENV) -m snakemake --lint

docs: install
	$(VENV) docs/rule_graph.py | dot -Tsvg > docs/rules.svg

bench: install
	$(VENV) benchmarks/speed.py
