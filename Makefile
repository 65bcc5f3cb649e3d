# Pass Snakemake's arguments in ARGS: make paper ARGS="--config realizations=2000"
PYTHON ?= python3
CORES ?= all
ARGS ?=

VENV := .venv/bin/python
# The pins are complete, and Python compiles a module when it first imports it.
PIP := $(VENV) -m pip install --quiet --disable-pip-version-check --no-compile --no-deps --no-user
# Without a wheel, pip would try for many minutes to build these, and then fail.
HARD_TO_BUILD := numba,llvmlite,pyarrow,numpy,scipy,pandas
unexport PYTHONDONTWRITEBYTECODE
# These would put another Python's packages before the pins, or install the pins elsewhere.
unexport PYTHONPATH PYTHONHOME PIP_TARGET PIP_PREFIX PIP_ROOT PIP_PYTHON

# No date shows that the folder was renamed or copied, or that a pinned package was replaced.
CHECK_VENV := $(VENV) -I envs/check_venv.py
VENV_STATE := $(shell $(CHECK_VENV) 2>/dev/null)
ifneq ($(VENV_STATE),ready)
.PHONY: .venv/.installed
endif

.PHONY: paper verify archive reference open-questions resume install install-test install-browser test
.PHONY: test-all test-physics test-pipeline test-studies test-faults test-browser test-slurm test-turns test-wheel lint bench docs gallery

paper: .venv/.installed
	@$(VENV) -m hookechain run --cores $(CORES) $(ARGS)

open-questions: .venv/.installed
	@$(VENV) -m hookechain run open_questions --cores $(CORES) $(ARGS)

verify: .venv/.installed
	@$(VENV) -m hookechain run verify --cores $(CORES) $(ARGS)

archive: .venv/.installed
	@$(VENV) -m hookechain run archive --cores $(CORES) $(ARGS)

reference: paper
	$(VENV) -m hookechain.paper.write_reference

resume: .venv/.installed
	@$(VENV) -m hookechain resume --cores $(CORES) $(ARGS)

# For use without make, or from a folder that jobs cannot write to.
install: .venv/.installed
	@$(VENV) -m compileall -qq -j 0 .venv/lib || true

.venv/.installed: envs/requirements.txt pyproject.toml
	@$(PYTHON) -c 'import sys; sys.exit(sys.version_info < (3, 11) and \
		"hookechain needs Python 3.11 or newer: try make PYTHON=python3.12")'
	@if [ -e $@ ] && [ "$(VENV_STATE)" != ready ] && [ "$(VENV_STATE)" != unpinned ]; then \
		echo ".venv was made for another folder or another Python, so it is made anew."; \
		rm -rf .venv; fi
	@$(VENV) -c 'import pip' 2>/dev/null || $(PYTHON) -m venv --clear .venv || { \
		echo "$(PYTHON) cannot make a virtual environment. On Debian or Ubuntu, install the" \
		"package python3-venv, then run make again." >&2; exit 1; }
	@echo "Installing the pinned dependencies into .venv; this takes about half a minute."
	@$(PIP) --only-binary $(HARD_TO_BUILD) -r envs/requirements.txt --editable . 2> .venv/pip.log \
		|| $(VENV) -I envs/explain_failure.py < .venv/pip.log
	@[ "$$($(CHECK_VENV))" = ready ] || { echo "pip did not install the pins into .venv." \
		"Look for a target or a prefix in what '$(VENV) -m pip config list' prints." >&2; exit 1; }
	@touch $@

install-test: .venv/.installed-test

.venv/.installed-test: .venv/.installed envs/requirements-test.txt
	$(PIP) -r envs/requirements-test.txt
	@touch $@

# MARKS picks other tests than the target's own, by pytest's markers.
test: install-test
	$(VENV) -m pytest --numprocesses 2 --dist loadgroup $(if $(MARKS),-m '$(MARKS)')

test-all: test test-physics test-pipeline test-browser test-wheel test-slurm test-studies

test-pipeline: install-test
	$(VENV) -m pytest -m pipeline --numprocesses 2 --dist loadgroup

test-physics: install-test
	$(VENV) -m pytest -m 'physics and not studies' --numprocesses 2

test-studies: install-test
	$(VENV) -m pytest -m studies --numprocesses 2 --dist loadgroup

test-faults: install-test
	HOOKECHAIN_TEST_SEEDS=20 $(VENV) -m pytest -m pipeline -k edits_copies --numprocesses 2

install-browser: install-test
	$(PIP) -r envs/requirements-browser.txt

test-browser: install-browser
	$(VENV) -m pytest -m browser

test-slurm: install-test
	bash tests/private_slurm.sh $(VENV) -m pytest -m '$(or $(MARKS),slurm and not turns)' \
		--numprocesses 2 --dist loadgroup

test-turns: install-test
	bash tests/private_slurm.sh $(VENV) -m pytest -m turns

test-wheel: install-test
	$(VENV) -m pytest -m wheel

lint: install-test
	$(PIP) -r envs/requirements-lint.txt
	$(VENV) -m ruff check .
	$(VENV) -m ruff format --check .
	$(VENV) -m mypy
	.venv/bin/lint-imports --no-cache
	PATH="$$PWD/.venv/bin:$$PATH" snakefmt --check Snakefile workflow
	$(VENV) -m snakemake --lint

docs: .venv/.installed
	$(VENV) docs/rule_graph.py | dot -Tsvg > docs/rules.svg

gallery: .venv/.installed
	$(VENV) docs/gallery.py .gallery $(EXAMPLES)

# benchmarks/time_steps.py, steady_steps.py, equilibrium_steps.py, calibration.py and false_alarms.py
# take longer, and are run by hand.
# The releases that it compares with have their libraries compiled, so ours must too.
bench: install
	$(VENV) benchmarks/workflow.py
	$(VENV) benchmarks/against_c.py
	$(VENV) benchmarks/speed.py
	$(VENV) benchmarks/measuring.py
	$(VENV) benchmarks/long_shards.py
	$(VENV) benchmarks/solver.py
	$(VENV) benchmarks/estimates.py
	$(VENV) benchmarks/growth.py
