# Speed on the host beside NumPy and SciPy, and the checks on all Python in the tree.

VENV := $(TARGET)/venv
PYTHON := OMP_NUM_THREADS=1 OPENBLAS_NUM_THREADS=1 $(VENV)/bin/python -B
PYTHON_FILES = $(shell find . -name '*.py' -not -path '*/target/*' -not -path './.*')

.PHONY: bench lint-python

bench: $(BIN)/bench/library $(VENV)/installed
	@$(PYTHON) bench/speed.py $<

lint-python: $(VENV)/installed
	$(VENV)/bin/ruff format --no-cache --check $(PYTHON_FILES)
	$(VENV)/bin/ruff check --no-cache $(PYTHON_FILES)
	$(VENV)/bin/mypy --strict --cache-dir $(TARGET)/mypy $(PYTHON_FILES)

$(VENV)/installed: bench/requirements.txt
	@scripts/need python3:python3
	@python3 -c 'import ensurepip' 2> /dev/null || scripts/need /usr/share/doc/python3-venv:python3-venv
	python3 -m venv $(VENV)
	$(VENV)/bin/pip install --quiet --disable-pip-version-check -r $<
	@touch $@
