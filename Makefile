PYTHON ?= python3
BIN := .venv/bin

.PHONY: demo test soak lint clean

demo: .venv/.product .venv/.kernels
	$(BIN)/greenshop solve bearing-shop --time-limit 60 --out out/bearing-shop.json \
	  --report out/bearing-shop.html

test: .venv/.test .venv/.kernels
	$(BIN)/pytest -n 2

soak: .venv/.test .venv/.kernels
	$(BIN)/python tests/differential.py $(SOAK)

# mypy cannot follow the mapping of folders to sub-packages, so it reads an installed copy.
lint: .venv/.lint
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	copy=$$(mktemp -d) && trap 'rm -rf "$$copy" build' EXIT && rm -rf build \
	  && $(BIN)/pip install --quiet --no-deps --no-compile --target "$$copy" . && cd "$$copy" \
	  && "$(CURDIR)/$(BIN)/mypy" --config-file "$(CURDIR)/pyproject.toml" \
	       --cache-dir "$(CURDIR)/.mypy_cache" -p greenshop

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

# numba notices a change to a kernel's own file, but not to a kernel it calls in another.
.venv/.kernels: $(wildcard heuristics/*.py) | $(BIN)/python
	rm -f heuristics/__pycache__/*.nb[ic]
	touch $@
