# Each target sets up what it needs in .venv. The machine supplies Python and a C++ compiler.
PYTHON ?= python3
BIN := .venv/bin
NATIVE := $(shell find native -type f)
# The extra's own requirements, so that the extension is not built a second time.
STEP_EXTRA := import tomllib; print(*tomllib.load(open("pyproject.toml", "rb"))["project"]["optional-dependencies"]["step"])

.PHONY: demo test lint lint-scripts site wheel installs floors fuzz

# Without Open CASCADE, the demo says what to install and still runs its flange.
demo: .venv/installed
	-$(MAKE) --no-print-directory .venv/installed-step
	$(BIN)/minzone demo

# Many tests start Python anew, which is slow without cached bytecode.
test: .venv/installed-dev
	PYTHONDONTWRITEBYTECODE= $(BIN)/pytest -q -n auto --dist worksteal

lint: .venv/installed-dev
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports --no-cache

# The pages' scripts and styles. Needs Biome.
BIOME ?= biome
lint-scripts:
	$(BIOME) ci --error-on-warnings

# The manual, in build/site. A broken link or anchor fails it.
site: .venv/installed-dev
	NO_MKDOCS_2_WARNING=1 $(BIN)/mkdocs build

# Needs clang++.
wheel: .venv/installed-dev
	.ci/wheel

# Each way that a user installs it, far from the checkout.
installs:
	PYTHON=$(PYTHON) .ci/installs

# The lowest versions that pyproject.toml allows, in an environment of their own.
floors: .venv/installed-dev
	PYTHON=$(PYTHON) .ci/floors

# The tests of the extension for other systems, and built in other ways. .ci/emulate says what each needs.
.PHONY: arm windows portable libc++ sanitized
arm windows portable libc++ sanitized:
	PYTHON=$(PYTHON) .ci/emulate $@

# Needs clang with libFuzzer. An input that fails is saved in build/fuzz.
FUZZ_SECONDS ?= 600
fuzz:
	mkdir -p build/fuzz/corpus
	clang++ -std=c++17 -g -O1 -Wall -Wextra -fsanitize=fuzzer,address,undefined -fno-sanitize-recover=all fuzz/numbers.cpp -o build/fuzz/numbers
	build/fuzz/numbers -max_total_time=$(FUZZ_SECONDS) -max_len=600 -dict=fuzz/numbers.dict -artifact_prefix=build/fuzz/ build/fuzz/corpus

# The peers and a built wheel of minzone share an environment of their own. CGAL needs Debian's libcgal-dev.
# A peer that fails to build is shown as not installed.
BENCH ?= .venv-bench
FIRST ?= .venv-first
.PHONY: bench
bench: $(BENCH)/peers $(BENCH)/cgal_ball.so $(BENCH)/installed $(FIRST)/installed
	PYTHONDONTWRITEBYTECODE= MINZONE_FIRST_RELEASE=$(FIRST) $(BENCH)/bin/python -m benchmarks.speed $(BENCH_OPTIONS)

# The first release is a peer too, with the same NumPy and SciPy.
$(FIRST)/installed: | $(BENCH)/peers
	$(PYTHON) -m venv $(FIRST)
	git archive --prefix=source/ 032010b | tar -x -C $(FIRST)
	$(FIRST)/bin/python -m pip install -q --no-compile $(FIRST)/source $$($(BENCH)/bin/python -m pip freeze | grep -E '^(numpy|scipy)==')
	touch $@

$(BENCH)/peers: benchmarks/speed/requirements.txt
	$(PYTHON) -m venv $(BENCH)
	$(BENCH)/bin/python -m pip install -q --no-compile -r $<
	-$(BENCH)/bin/python -m pip install -q --no-compile engeom
	-$(BENCH)/bin/python -m pip install -q --no-compile open3d libigl cadquery-ocp-novtk
	-CYMINIBALL_CYTHONIZE=1 $(BENCH)/bin/python -m pip install -q --no-compile --no-build-isolation cyminiball
	touch $@

$(BENCH)/cgal_ball.so: benchmarks/speed/cgal_ball.cpp | $(BENCH)/peers
	-$(CXX) -std=c++17 -O3 -march=native -DNDEBUG -shared -fPIC $< -o $@

$(BENCH)/installed: pyproject.toml CMakeLists.txt $(NATIVE) $(shell find src -type f -not -name '*.pyc') | $(BENCH)/peers
	$(BENCH)/bin/python -m pip install -q --no-compile .
	touch $@

$(BIN)/python:
	$(PYTHON) -m venv .venv

.venv/installed: pyproject.toml CMakeLists.txt $(NATIVE) | $(BIN)/python
	$(BIN)/python -m pip install -q --no-compile -e .
	touch $@

.venv/installed-step: pyproject.toml | .venv/installed
	$(BIN)/python -m pip install -q --no-compile $$($(BIN)/python -c '$(STEP_EXTRA)')
	touch $@

.venv/installed-dev: pyproject.toml CMakeLists.txt $(NATIVE) | $(BIN)/python
	$(BIN)/python -m pip install -q --no-compile -e '.[all,dev,docs]'
	touch .venv/installed .venv/installed-step $@
