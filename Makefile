PYTHON ?= python3
BIN := .venv/bin
RELEASED := tests/release/protos.binpb
GENERATED := -path 'services/beryl/v1/*' -o -name enums.py -o -name messages.py -o -name codec.py
SOURCES = find pyproject.toml setup.py codegen/*.py protos -type f; \
	find services \( -name '*.py' -o -path '*/static/*' \) -not \( $(GENERATED) \)

.PHONY: install demo test test-long generated lint surface format lock clean always

install: .venv/beryl.stamp

demo: install
	$(BIN)/beryl demo $(ARGS)

# The tests of a cluster mostly wait, so the others use the time that they leave.
test: install
ifdef ARGS
	$(BIN)/pytest $(ARGS)
else
	nice -n 19 $(BIN)/pytest -q -m "not ray and not long" -p no:cacheprovider > build/tests.log 2>&1 & \
	$(BIN)/pytest -m "ray and not long"; status=$$?; wait $$! || status=1; cat build/tests.log; exit $$status
endif

test-long: install
	$(BIN)/pytest -m long

generated: .venv/tools.stamp
	$(BIN)/python -m codegen.build

lint: generated
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy --strict
	PYTHONPATH=services $(BIN)/lint-imports --no-cache
	$(BIN)/buf lint
	$(BIN)/buf breaking --against $(RELEASED)

# Puts additions to the API on record, after which they too must stay.
surface: lint
	PYTHONPATH=services $(BIN)/python -m tests.release.surface
	$(BIN)/buf build --exclude-source-info --output $(RELEASED)

format: .venv/tools.stamp
	$(BIN)/ruff check --fix-only .
	$(BIN)/ruff format .

lock:
	rm -rf build/lock
	$(PYTHON) -m venv build/lock
	BERYL_INTERPRETED=1 build/lock/bin/pip install --quiet '.[bench,dev]'
	sed -n 1p requirements.lock > build/lock/new
	build/lock/bin/pip freeze --all --exclude pip --exclude beryl-exchange >> build/lock/new
	mv build/lock/new requirements.lock

clean:
	rm -rf .venv build dist services/*.egg-info

.venv/tools.stamp: requirements.lock
	@$(PYTHON) -c 'import sys; sys.version_info >= (3, 11) or sys.exit("Beryl needs Python 3.11 or later; set PYTHON")'
	test -x $(BIN)/pip || $(PYTHON) -m venv .venv
	$(BIN)/pip install --quiet --disable-pip-version-check -r requirements.lock
	touch $@

# It changes when a source file is added, edited or removed, and at no other time.
.venv/sources.sum: .venv/tools.stamp always
	@{ $(SOURCES); } | sort | xargs cksum > $@.new
	@if cmp -s $@.new $@; then rm $@.new; else mv $@.new $@; fi

.venv/beryl.stamp: .venv/tools.stamp .venv/sources.sum
	@echo "Building Beryl. Compiling the core takes a few minutes."
	@find build/lib* -name '*.py' -delete 2>/dev/null || true
	$(BIN)/pip install --quiet --disable-pip-version-check --no-build-isolation --no-deps \
		--force-reinstall .
	touch $@
