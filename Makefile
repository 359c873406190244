# A thin front for the CMake presets. Each target installs what it needs first.

OUTPUT ?= out
PREFIX ?= /usr/local
VENV := build/venv
ROS := build/ros
TORCH := build/torch
# Paths reach the shell through the environment, so that no character in them is special.
override INPUT := $(value INPUT)
override OUTPUT := $(value OUTPUT)
override PREFIX := $(value PREFIX)
export INPUT OUTPUT PREFIX

.PHONY: build demo run library install deb wheel
.PHONY: configure develop test test-units test-nodes test-commands
.PHONY: test-all test-long test-training compile-alone sanitize
.PHONY: lint format sanitize-threads fuzz bench clean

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

library: build
	@cmake --build build --target stillmap_library

install: library
	cmake --install build --strip --prefix "$$PREFIX"

deb: library
	@scripts/install-packages package
	cpack --config build/CPackConfig.cmake -B build/dist

wheel: $(VENV)/installed
	@scripts/install-packages build
	@scripts/build-wheel $(VENV) build/dist

configure: $(VENV)/installed
	@scripts/install-packages build test
	@cmake --preset develop

develop: configure
	@cmake --build --preset develop

# The phases run side by side. The nodes keep to real time, so the others give way to them.
test: develop $(ROS)/installed
	@scripts/install-packages browser ros
	@$(MAKE) --no-print-directory --jobs 3 --keep-going --output-sync test-commands test-nodes test-units

test-units:
	nice -n 19 ctest --preset develop --parallel $$(nproc)

test-nodes:
	scripts/on-loopback $(ROS)/bin/python -m pytest tests/nodes

test-commands:
	nice $(VENV)/bin/pytest --numprocesses $$(nproc) --dist loadfile

test-all: test
	@$(MAKE) --no-print-directory --keep-going test-long test-training compile-alone sanitize

test-long: develop $(ROS)/installed
	scripts/on-loopback $(ROS)/bin/python -m pytest -m long tests/nodes
	$(VENV)/bin/pytest -m long --numprocesses $$(nproc) --dist loadfile

test-training: develop $(TORCH)/installed
	$(TORCH)/bin/pytest -m torch

compile-alone: configure
	@scripts/install-packages sanitize
	$(VENV)/bin/python scripts/check_sources.py alone build

lint: configure
	@scripts/install-packages lint
	git ls-files -z -co --exclude-standard '*.h' '*.cc' | xargs -0 clang-format-19 --dry-run --Werror
	$(VENV)/bin/ruff check
	$(VENV)/bin/ruff format --check
	$(VENV)/bin/mypy
	nice $(VENV)/bin/python scripts/check_sources.py tidy build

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
	STILLMAP_PYTHON=$(VENV)/bin/python $(VENV)/bin/python bench/regenerate.py $(FLAGS)

clean:
	rm -rf build

$(VENV)/installed: requirements-dev.txt
	@scripts/install-packages python
	python3 -m venv $(VENV)
	$(VENV)/bin/pip install --quiet --disable-pip-version-check -r $<
	@touch $@

# Apart from the tools, since it takes 6 GB and the commands are also tested without it.
$(TORCH)/installed: requirements-dev.txt requirements-training.txt
	python3 -m venv $(TORCH)
	$(TORCH)/bin/pip install --quiet --disable-pip-version-check $(addprefix -r ,$^)
	@touch $@

$(ROS)/installed: requirements-ros.txt scripts/install-test-ros
	@scripts/install-packages build python
	scripts/install-test-ros $(ROS)
	@touch $@
