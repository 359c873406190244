# A thin front for the CMake presets. Each target installs what it needs first.

OUTPUT ?= out
VENV := build/venv
# Paths reach the shell through the environment, so that no character in them is special.
override INPUT := $(value INPUT)
override OUTPUT := $(value OUTPUT)
export INPUT OUTPUT

.PHONY: build demo run configure develop test lint format sanitize sanitize-threads fuzz bench clean

build:
	@scripts/install-packages build
	@test -f build/build.ninja || cmake --preset release
	@cmake --build --preset release

demo: build
	@rm -rf build/demo
	build/bin/stillmap sim run crowd -o build/demo/crowd --duration 45
	build/bin/stillmap run build/demo/crowd -o build/demo/slam --dense

run:
	@test -n "$$INPUT" || { echo "usage: make run INPUT=FOLDER [OUTPUT=out] [FLAGS=...]" >&2; exit 2; }
	@$(MAKE) --no-print-directory build
	@build/bin/stillmap run "$$INPUT" -o "$$OUTPUT" $(FLAGS)

configure:
	@scripts/install-packages build test
	@cmake --preset develop

develop: configure
	@cmake --build --preset develop

test: develop $(VENV)/installed
	@scripts/install-packages browser
	ctest --preset develop --parallel $$(nproc)
	$(VENV)/bin/pytest

lint: configure $(VENV)/installed
	@scripts/install-packages lint
	git ls-files -z -co --exclude-standard '*.h' '*.cc' | xargs -0 clang-format-19 --dry-run --Werror
	$(VENV)/bin/ruff check
	$(VENV)/bin/ruff format --check
	$(VENV)/bin/mypy
	nice $(VENV)/bin/python scripts/tidy.py build

format: $(VENV)/installed
	@scripts/install-packages lint
	git ls-files -z -co --exclude-standard '*.h' '*.cc' | xargs -0 clang-format-19 -i
	$(VENV)/bin/ruff format

sanitize:
	@scripts/install-packages build test sanitize
	@cmake --preset sanitize
	@nice cmake --build --preset sanitize
	nice ctest --preset sanitize --parallel $$(nproc)

# The recording comes from the ordinary build, since Embree's threads cannot be watched.
sanitize-threads: build
	@scripts/install-packages test sanitize
	@cmake --preset threads
	@cmake --build --preset threads
	@scripts/check-threads build/bin/stillmap build/threads

fuzz: $(VENV)/installed
	@scripts/install-packages build test sanitize
	@cmake --preset fuzz
	@cmake --build --preset fuzz
	$(VENV)/bin/python bench/fuzz.py $(FLAGS)

bench: develop
	build/bin/parts_bench
	build/bin/lidar_bench
	build/bin/render_bench
	@test -z "$$INPUT" || build/bin/pipeline_bench "$$INPUT"

clean:
	rm -rf build

$(VENV)/installed: requirements-dev.txt
	@scripts/install-packages python
	python3 -m venv $(VENV)
	$(VENV)/bin/pip install --quiet --disable-pip-version-check -r $<
	@touch $@
