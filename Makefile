# Each target sets up what it needs, inside .venv and build. It takes Python 3.10+ and a compiler.
# The targets for other platforms, Clang and the release also install Debian packages.

PYTHON ?= python3
DATA ?= ../shared/data
BIN := .venv/bin
PIP := $(BIN)/python -m pip install --quiet --disable-pip-version-check
BUILD_TOOLS := "scikit-build-core>=0.11" "pybind11>=2.13" cmake ninja
CPP_FILES := $(shell find cpp -name '*.[ch]pp' -o -name '*.[ch]')
CMAKE_FILES := CMakeLists.txt $(shell find cmake cpp -name CMakeLists.txt -o -name '*.cmake')
CORES := $(shell getconf _NPROCESSORS_ONLN)
export PATH := $(CURDIR)/$(BIN):$(PATH)

# With paths counted from cpp, ccache also knows the objects of a copy of these sources.
ifneq ($(shell command -v ccache),)
export CMAKE_CXX_COMPILER_LAUNCHER := ccache
export CCACHE_BASEDIR := $(CURDIR)/cpp
endif

.PHONY: demo setup test test-python test-native test-clang test-release test-arm test-aarch64 \
	test-armv7 test-cortex-m4 test-platforms test-cortex-m33 test-cortex-m55 test-windows test-wasm \
	test-java test-manylinux debian-arm debian-browser debian-clang debian-java debian-release \
	debian-wasm debian-windows bench bench-arm accuracy lint format clean fuzz
.NOTPARALLEL:

demo: .venv/package
	@$(BIN)/vo2kit demo

setup: .venv/package .venv/extra-test .venv/extra-lint

test: test-python test-native

test-python: .venv/package .venv/extra-test
	OPENBLAS_NUM_THREADS=1 $(BIN)/pytest --numprocesses auto --maxprocesses 8 --dist worksteal

# $(call build,FOLDER,OPTIMISATION,OPTIONS) and $(call check,FOLDER)
define build
	$(BIN)/cmake -S . -B build/$1 -G Ninja --log-level=WARNING -DCMAKE_BUILD_TYPE=Release \
		-DCMAKE_C_FLAGS_RELEASE=$2 -DCMAKE_CXX_FLAGS_RELEASE=$2 $3
	$(BIN)/cmake --build build/$1 -- --quiet
endef
check = $(BIN)/ctest --test-dir build/$1 --parallel $(CORES) --output-on-failure --no-tests=error

# GCC fuses multiply-adds only from -O2, and of the two Linux targets only aarch64 has them.
aarch64_LEVEL := -O2
armv7_LEVEL := -O1
windows_LEVEL := -O1
wasm_LEVEL := -O2
# $(call cross,PLATFORM,OPTIONS) builds with cmake/PLATFORM.cmake. Firmware is built for size.
cross = $(call build,$1,$(or $($1_LEVEL),-Os),--toolchain cmake/$1.cmake $2)

# Under the sanitizers, -Og builds and runs in two thirds of the time of -O1.
test-native: .venv/tools
	$(call build,native,-Og,-DVO2KIT_SANITIZE=ON -DVO2KIT_SHARED=OFF)
	$(call check,native)

CLANG := -DCMAKE_C_COMPILER=clang -DCMAKE_CXX_COMPILER=clang++

test-clang: .venv/tools debian-clang
	$(call build,clang,-O1,$(CLANG))
	$(call check,clang)

# The tests of `cmake --install` take Clang's build, and use it from the default compiler.
test-release: test-clang .venv/extra-test .venv/auditwheel debian-release
	$(BIN)/pytest release

FUZZ_SECONDS ?= 5

# Runs every target of cpp/fuzz, or with FUZZ=NAME one. What they find stays in build/fuzz.
fuzz: .venv/package debian-clang
	$(BIN)/cmake -S cpp/fuzz -B build/fuzz -G Ninja --log-level=WARNING \
		-DCMAKE_CXX_COMPILER=clang++ -DSECONDS=$(FUZZ_SECONDS)
	$(BIN)/cmake --build build/fuzz -- --quiet
	$(BIN)/python tests/fuzz_seeds.py build/fuzz/corpus
	$(call check,fuzz) --tests-regex '^$(FUZZ)'

test-arm: test-aarch64 test-armv7 test-cortex-m4

# Too slow to install and build for every commit, so .ci/run leaves these out.
test-platforms: test-armv7 test-cortex-m33 test-cortex-m55 test-windows test-wasm test-java test-manylinux

test-aarch64 test-armv7: debian-arm
test-wasm: debian-wasm
test-windows: debian-windows
test-windows: export WINEPREFIX := $(CURDIR)/build/wine
test-windows: export WINEDEBUG := -all

test-aarch64 test-armv7 test-wasm test-windows: test-%: .venv/tools
	$(call cross,$*,-DVO2KIT_TESTS=ON)
	$(call check,$*)

test-cortex-m4: .venv/package debian-arm
	$(call cross,cortex-m4,-DVO2KIT_FIRMWARE=ON)
	$(BIN)/python tools/firmware.py build/cortex-m4

test-cortex-m33 test-cortex-m55: test-%: .venv/package debian-arm
	$(call cross,$*,-DVO2KIT_FIRMWARE=ON -DVO2KIT_TESTS=ON)
	$(call check,$*)
	$(BIN)/python tools/firmware.py build/$*

test-java: .venv/tools debian-java
	$(BIN)/cmake -S cpp/examples/java -B build/java -G Ninja --log-level=WARNING \
		-DCMAKE_BUILD_TYPE=Release
	$(BIN)/cmake --build build/java -- --quiet
	$(call check,java)

test-manylinux: .venv/package .venv/extra-test .venv/auditwheel debian-release
	$(BIN)/pytest release --capture=no -k manylinux

debian-arm:
	@tools/need-debian g++-aarch64-linux-gnu g++-arm-linux-gnueabihf qemu-user qemu-system-arm \
		gcc-arm-none-eabi libnewlib-arm-none-eabi libstdc++-arm-none-eabi-dev

debian-clang:
	@tools/need-debian clang libclang-rt-dev

debian-windows:
	@tools/need-debian g++-mingw-w64-x86-64-posix wine wine64

debian-wasm:
	@tools/need-debian clang lld wasi-libc libc++-dev-wasm32 libclang-rt-dev-wasm32 nodejs

debian-java:
	@tools/need-debian default-jdk-headless

debian-browser:
	@tools/need-debian chromium

debian-release:
	@tools/need-debian git pkgconf qemu-user

bench: .venv/package .venv/extra-test .venv/extra-peers
	OPENBLAS_NUM_THREADS=1 $(BIN)/pytest bench

CMSIS_DSP := build/cmsisdsp-1.10.3

RACED ?= cortex-m4 cortex-m55 aarch64

bench-arm: $(addprefix race-,$(RACED))
	$(BIN)/python tools/race.py $(addprefix build/,$(RACED))

race-%: $(CMSIS_DSP) debian-arm
	$(call cross,$*,-DVO2KIT_CMSIS_DSP=$(CURDIR)/$< $(if $(filter cortex-%,$*),-DVO2KIT_FIRMWARE=ON))

$(CMSIS_DSP): | .venv/tools
	$(BIN)/python -m pip download --quiet --no-deps --no-binary cmsisdsp --dest build \
		$(subst -,==,$(@F))
	tar -xzf $@.tar.gz -C build

accuracy: .venv/package .venv/extra-peers
	OPENBLAS_NUM_THREADS=1 $(BIN)/python training/accuracy_page.py $(DATA)

lint: .venv/package .venv/extra-lint
	$(BIN)/ruff check
	$(BIN)/ruff format --check
	$(BIN)/mypy
	PYTHONPATH=python $(BIN)/lint-imports --no-cache
	$(BIN)/clang-format --dry-run --Werror $(CPP_FILES)
	$(BIN)/cmake -S . -B build/lint -G Ninja --log-level=WARNING -DCMAKE_EXPORT_COMPILE_COMMANDS=ON \
		-DVO2KIT_PYTHON=ON -DVO2KIT_WERROR=ON -DVO2KIT_SHARED=OFF \
		-Dpybind11_DIR="$$($(BIN)/pybind11-config --cmakedir)"
	$(BIN)/run-clang-tidy.py -quiet -p build/lint -clang-tidy-binary $(BIN)/clang-tidy
	$(BIN)/clang-tidy --quiet $(addprefix cpp/examples/firmware/,firmware.c print.c storage.c) -- -std=c99 \
		-Icpp/include -DEVERYTHING '-DMETHODS(X)=X(squat, SQUAT)'

format: .venv/extra-lint
	$(BIN)/ruff format
	$(BIN)/clang-format -i $(CPP_FILES)

clean:
	rm -rf .venv build

.venv/tools:
	$(PYTHON) -m venv .venv
	$(PIP) $(BUILD_TOOLS)
	@touch $@

.venv/auditwheel: .venv/tools
	$(PIP) auditwheel patchelf
	@touch $@

# An editable install. The build folder is kept, so that a change recompiles only what it touches.
INSTALL := $(PIP) --no-build-isolation --config-settings=build-dir=build/python --editable

.venv/package: .venv/tools pyproject.toml $(CMAKE_FILES) $(shell find cpp -name '*.inc') \
		$(filter cpp/bindings/% cpp/include/% cpp/src/%,$(CPP_FILES))
	$(INSTALL) .
	@touch $@

.venv/extra-%: .venv/tools pyproject.toml
	$(INSTALL) ".[$*]"
	@touch $@
