# Each target installs the system packages that it needs. docs/install.md describes them.

BUILD_PACKAGES := build-essential pkg-config libgstreamer1.0-dev libgstreamer-plugins-base1.0-dev
DEMO_PACKAGES := gstreamer1.0-tools gstreamer1.0-plugins-base gstreamer1.0-plugins-good
RUN_PACKAGES := $(DEMO_PACKAGES) gstreamer1.0-plugins-bad gstreamer1.0-libav gstreamer1.0-opencv
TEST_PACKAGES := $(RUN_PACKAGES) gstreamer1.0-x python3-venv python3-gi gir1.2-gstreamer-1.0 \
	gir1.2-gst-plugins-base-1.0 gir1.2-gst-rtsp-server-1.0

RELEASE := $(or $(CARGO_TARGET_DIR),target)/release
VENV := target/venv/bin
PYTHON_SOURCE = $(shell find benches examples pipelines -name '*.py' 2>/dev/null)

.PHONY: build test lint-python python-env install uninstall deb
.NOTPARALLEL:

build:
	@scripts/system-packages $(BUILD_PACKAGES)
	cargo build --release --locked

test:
	@scripts/system-packages $(BUILD_PACKAGES) $(TEST_PACKAGES)
	@scripts/python-env
	cargo test --locked

python-env:
	@scripts/system-packages python3-venv
	@scripts/python-env

lint-python: python-env
	$(VENV)/ruff check .
	$(VENV)/ruff format --check --exclude '*.md' .
	$(if $(PYTHON_SOURCE),$(VENV)/mypy $(PYTHON_SOURCE))
