# Every target does its own set-up. Needs Python 3.11+, and Node 20 for the extension.

PYTHON ?= python3
BIN := .venv/bin
CLIENT := vscode-client
CODE_SERVER_HOME ?= $(or $(XDG_CACHE_HOME),$(HOME)/.cache)/hyperls/code-server

PLATFORM_CODE := hyperls/analysis hyperls/cli hyperls/server
PYTHON_READY := .venv/.installed
NODE_READY := $(CLIENT)/node_modules/.package-lock.json

.PHONY: run test test-python test-client test-editors client vscode bench

run: $(PYTHON_READY)
	$(BIN)/hyperls check samples/tour.hyp

test: test-python test-client

test-python: $(PYTHON_READY)
	$(BIN)/ruff format --check .
	$(BIN)/ruff check .
	$(BIN)/mypy
	$(BIN)/mypy --platform win32 --follow-imports silent $(PLATFORM_CODE)
	$(BIN)/mypy --platform darwin --follow-imports silent $(PLATFORM_CODE)
	$(BIN)/lint-imports
	$(BIN)/pytest

test-client: client
	cd $(CLIENT) && npm run check && npm test

# Also needs Linux, chromium, ripgrep, neovim, make and g++.
test-editors: vscode
	PATH="$(abspath $(BIN)):$$PATH" nvim --headless -u NONE -i NONE -n -c 'luafile tests/editors/neovim.lua'
	tests/editors/install-code-server.sh "$(CODE_SERVER_HOME)"
	cd $(CLIENT) && CODE_SERVER="$(CODE_SERVER_HOME)/bin/code-server" npm run test:editor

client: $(PYTHON_READY) $(NODE_READY)
	rm -rf $(CLIENT)/dist
	cd $(CLIENT) && npm run build
	$(BIN)/python $(CLIENT)/grammar.py > $(CLIENT)/dist/hyp.tmLanguage.json

vscode: client
	$(BIN)/python -m build --quiet --wheel --outdir $(CLIENT)/dist
	cd $(CLIENT) && npm ls --omit=dev --all --parseable | sed -n 's|.*/$(CLIENT)/||p' | \
		xargs -I{} find {} -maxdepth 1 -iname 'licen[sc]e*' | xargs tail -n +1 > dist/LICENSES.txt
	cd $(CLIENT) && npm run package

bench: $(PYTHON_READY)
	$(BIN)/python -m compileall -q hyperls
	$(BIN)/python benchmarks/run.py

$(PYTHON_READY): pyproject.toml
	test -x $(BIN)/python || $(PYTHON) -m venv .venv
	$(BIN)/python -m pip install --quiet --disable-pip-version-check --editable '.[dev]'
	$(BIN)/python -m compileall -q hyperls
	touch $@

$(NODE_READY): $(CLIENT)/package.json $(CLIENT)/package-lock.json
	cd $(CLIENT) && npm ci
	touch $@
