PYTHON ?= python3
BIN := .venv/bin
READY := .venv/.ready
# Left to find its own plugins, pytest rewrites the assertions in all of their packages.
PLUGINS := --disable-plugin-autoload -p nbval -p xdist -p hypothesispytest

# The matrices are small and every core has a job already, so more threads only wait on each other.
export OPENBLAS_NUM_THREADS ?= 1
# The default of 1,000 is too small to hold one long proof.
export SYMPY_CACHE_SIZE ?= 50000

.PHONY: book serve test browser-test tools-test install-test course pdf lab refresh misprints bench clean

book: $(READY)
	$(BIN)/jupyter-book build . --warningiserror --keep-going --quiet
	$(BIN)/python -m tools.live
	@echo "Open file://$(CURDIR)/_build/html/index.html, or run 'make serve' to use the checker in it"

# make serve, or make serve PORT=8001
serve: book
	$(BIN)/python -m tools.serve $(PORT)

# loadscope keeps the cells of one notebook on one core, in order.
# The first mypy only fills its cache, in the moments when a core is waiting for a kernel.
test: $(READY)
	nice $(BIN)/mypy > /dev/null 2>&1 & \
	$(BIN)/pytest $(PLUGINS) --nbval --nbval-current-env -n auto --dist loadscope -q -m "not tooling"; \
	status=$$?; wait; exit $$status
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy

browser-test: book
	$(BIN)/python -m tools.browser

tools-test: $(READY)
	$(BIN)/pytest -q -m tooling tests

install-test: $(READY)
	$(BIN)/pytest -q tests/installed

course: $(READY)
	$(BIN)/python -m tools.course

pdf: $(READY)
	$(BIN)/python -m tools.pdf

lab: $(READY)
	$(BIN)/jupyter-lab chapters

# make refresh CHAPTER=open-stock
refresh: $(READY)
	$(BIN)/python -m tools.refresh $(CHAPTER)

# make misprints, or make misprints CHAPTER=open-stock
misprints: $(READY)
	$(BIN)/python -m tools.misprints $(CHAPTER)

bench: book
	$(BIN)/python -m tools.bench

clean:
	rm -rf _build

# The last import builds matplotlib's font cache, whose notice would otherwise land in a chapter.
$(READY): requirements.txt pyproject.toml
	@$(PYTHON) -c 'import sys; sys.exit(0 if sys.version_info >= (3, 11) else "Python 3.11 or newer is needed: make PYTHON=python3.11")'
	$(PYTHON) -m venv .venv
	$(BIN)/python -m pip install --quiet --disable-pip-version-check -r requirements.txt -e .
	$(BIN)/python -c "import matplotlib.pyplot"
	touch $@
