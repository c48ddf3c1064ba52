# Each target installs the system packages that it needs. docs/install.md describes them.

BUILD_PACKAGES := build-essential pkg-config libgstreamer1.0-dev libgstreamer-plugins-base1.0-dev
BASE_PACKAGES := gstreamer1.0-tools gstreamer1.0-plugins-base gstreamer1.0-plugins-good
DEMO_PACKAGES := $(BASE_PACKAGES) gstreamer1.0-x fonts-dejavu-core
RUN_PACKAGES := $(BASE_PACKAGES) gstreamer1.0-plugins-bad gstreamer1.0-libav
TEST_PACKAGES := $(sort $(DEMO_PACKAGES) $(RUN_PACKAGES)) ffmpeg mosquitto mosquitto-clients python3-venv python3-gi \
	gir1.2-gstreamer-1.0 gir1.2-gst-plugins-base-1.0 gir1.2-gst-rtsp-server-1.0

RELEASE := $(or $(CARGO_TARGET_DIR),target)/release
VENV := target/venv/bin
WHEEL_PROFILE := python
WHEELS = $(if $(filter python,$(WHEEL_PROFILE)),target,target/$(WHEEL_PROFILE))/wheels
PYTHON_SOURCE = $(shell find benches examples pipelines python training -name '*.py' -o -name '*.pyi')

# Without a PREFIX, the install is for this user alone.
ifeq ($(PREFIX),)
override PREFIX := $(HOME)/.local
PLUGIN_DIR ?= $(or $(XDG_DATA_HOME),$(PREFIX)/share)/gstreamer-1.0/plugins
else ifeq ($(PREFIX:/=),/usr)
PLUGIN_DIR ?= $(shell pkg-config --variable=pluginsdir gstreamer-1.0)
else
PLUGIN_DIR ?= $(PREFIX)/lib/gstreamer-1.0
endif
INSTALLED = "$(RELEASE)" "$(DESTDIR)$(PREFIX)" "$(DESTDIR)$(PLUGIN_DIR)"

.PHONY: build demo test lint-python python-env wheel python-package bench soak pictures train install uninstall deb
.NOTPARALLEL:

build:
	@scripts/system-packages $(BUILD_PACKAGES)
	cargo build --release --locked

demo:
	@scripts/system-packages $(BUILD_PACKAGES) $(DEMO_PACKAGES)
	cargo build --release --locked --lib
	GST_PLUGIN_PATH="$(RELEASE)" pipelines/demo.sh demo.webm

test:
	@scripts/system-packages $(BUILD_PACKAGES) $(TEST_PACKAGES)
	@scripts/python-env
	cargo test --locked --no-fail-fast
	@$(MAKE) --no-print-directory python-package WHEEL_PROFILE=python-dev
	$(VENV)/pytest --quiet

wheel: python-env
	@scripts/system-packages build-essential
	rm -rf $(WHEELS)
	$(VENV)/maturin build --interpreter $(VENV)/python --profile $(WHEEL_PROFILE) --out $(WHEELS)

python-package: wheel
	$(VENV)/pip install --quiet --disable-pip-version-check --no-deps --force-reinstall $(WHEELS)/*.whl

python-env:
	@scripts/system-packages python3-venv
	@scripts/python-env

lint-python: python-env
	$(VENV)/ruff check .
	$(VENV)/ruff format --check --exclude '*.md' .
	$(if $(PYTHON_SOURCE),$(VENV)/mypy $(PYTHON_SOURCE))

# BENCH names the groups to run. Empty, it runs them all.
bench: python-package
	@scripts/system-packages $(BUILD_PACKAGES) $(RUN_PACKAGES) ffmpeg
	ROBUSTHULL_PYTHON="$(CURDIR)/$(VENV)/python" cargo bench --locked --bench targets -- $(BENCH)

soak: build
	@scripts/system-packages $(TEST_PACKAGES)
	/usr/bin/python3 benches/dropouts.py "$(RELEASE)/robusthull"
	cargo run --release --locked --example soak

pictures: build
	@scripts/system-packages $(RUN_PACKAGES) ffmpeg
	scripts/manual-pictures "$(RELEASE)"

# Both networks' weights, and a test's reference, are rewritten in place. They train side by side.
train: TRAIN := $(CURDIR)/target/training
train: RUN = cd training && OMP_NUM_THREADS=1 OPENBLAS_NUM_THREADS=1 $(TRAIN)/venv/bin/python -m
train: MASKS := ../src/engine/evidence/learned
train:
	@scripts/system-packages build-essential python3-venv
	@scripts/python-env training/requirements.txt $(TRAIN)/venv
	cargo build --locked --profile python --no-default-features --example player --target-dir target
	rm -rf $(TRAIN)/clips
	($(RUN) masks.train $(TRAIN)/clips/masks $(MASKS)/weights.bin $(MASK_OPTIONS)) & \
	($(RUN) pictures.train $(TRAIN)/clips/pictures ../target/python/examples/libplayer.so \
		../src/engine/background/weights.bin $(PICTURE_OPTIONS)) && wait $$!
	$(RUN) masks.reference $(MASKS)/weights.bin $(MASKS)/reference.bin
	rm -r $(TRAIN)/clips

# sudo hides the user's cargo, so under it what `make` has built is installed as it is.
install: $(if $(and $(SUDO_USER),$(wildcard $(RELEASE)/robusthull)),,build)
	$(if $(DESTDIR),,@scripts/system-packages $(RUN_PACKAGES))
	scripts/install-files install $(INSTALLED)
	$(if $(DESTDIR),,@scripts/check-install "$(PREFIX)/bin" "$(PLUGIN_DIR)")

uninstall:
	scripts/install-files uninstall $(INSTALLED)

deb: build
	@scripts/system-packages dpkg-dev
	packaging/build-deb "$(RELEASE)"
