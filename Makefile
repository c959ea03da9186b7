PYTHON ?= python3
BASE ?= HEAD
BIN := .venv/bin

.PHONY: demo board test soak quality lint clean

demo: .venv/.product
	$(BIN)/greenshop solve bearing-shop --time-limit 60 --out out/bearing-shop.json \
	  --report out/bearing-shop.html

board: .venv/.product
	$(BIN)/greenshop serve out/board $(BOARD)

test: .venv/.test
	@command -v chromium chromium-browser google-chrome >/dev/null \
	  || $(BIN)/playwright install --only-shell chromium \
	  || echo "No browser could be installed, so the tests of the report and the board skip."
	$(BIN)/pytest -n 2 --dist worksteal

soak: .venv/.test
	$(BIN)/python tests/support/differential.py $(SOAK)

quality: .venv/.test
	$(BIN)/python benchmarks/quality.py --base $(BASE) $(QUALITY)

lint: .venv/.lint
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy -p greenshop
	$(BIN)/lint-imports

clean:
	rm -rf .venv build dist out *.egg-info

$(BIN)/python:
	$(PYTHON) -m venv .venv

.venv/.product: pyproject.toml | $(BIN)/python
	$(BIN)/pip install --quiet --editable .
	touch $@

.venv/.test .venv/.lint: .venv/.%: pyproject.toml | $(BIN)/python
	$(BIN)/pip install --quiet --editable ".[$*]"
	touch $@
