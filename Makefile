PYTHON ?= python3
VENV ?= .venv
BIN := $(VENV)/bin
# The tests start Python many times, and their environment is installed without bytecode.
unexport PYTHONDONTWRITEBYTECODE

.PHONY: demo test validate oldest slurm hosts lint types docs bench fuzz calibrate

demo: $(VENV)/.installed
	mkdir -p build/demo
	$(BIN)/quakewall example layered_wall > build/demo/wall.toml
	$(BIN)/quakewall run build/demo/wall.toml -o build/demo/wall.zarr --overwrite
	$(BIN)/quakewall report build/demo/wall.zarr

test: $(VENV)/.installed-test
	$(BIN)/pytest -n auto --maxprocesses 4

validate: $(VENV)/.installed-test
	$(BIN)/pytest -n auto --maxprocesses 4 -m slow

# The lowest version that pyproject.toml allows of each dependency, and the newest of everything else.
oldest:
	mkdir -p build
	$(PYTHON) -c 'import tomllib; print(*tomllib.load(open("pyproject.toml", "rb"))["project"]["dependencies"], sep="\n")' \
		| sed 's/\[.*\]//; s/>=/==/' > build/oldest.txt
	PIP_CONSTRAINT=$(abspath build/oldest.txt) $(MAKE) test VENV=build/oldest

# Needs root, and Debian's slurmctld, slurmd, slurm-client and munge. The daemons get a network of their own.
# They resolve no address unless there is one besides 127.0.0.1.
slurm: $(VENV)/.installed-test
	@PATH="$$PATH:/usr/sbin"; for tool in munged slurmctld slurmd sbatch ip; do command -v $$tool > /dev/null || \
		{ echo "There is no $$tool. Run: apt-get install slurmctld slurmd slurm-client munge iproute2"; exit 1; }; done
	PATH="$$PATH:/usr/sbin" QUAKEWALL_SLURM=1 unshare --net sh -c \
		'ip link set lo up && ip address add 127.0.0.2/8 dev lo && $(BIN)/pytest -m slow tests/cluster/test_slurm.py'

# Needs root, iproute2, and micromamba to fetch SeaweedFS, unless WEED names its program.
# The hosts, and the switch between them, exist only within a network and mounts of the test's own.
WEED ?= build/seaweedfs/bin/weed
hosts: $(VENV)/.installed-test $(WEED)
	PATH="$$PATH:/usr/sbin" QUAKEWALL_WEED=$(abspath $(WEED)) unshare --net --mount sh -c \
		'mount -t tmpfs none /run && ip link set lo up && $(BIN)/pytest -m slow tests/cluster/test_hosts.py'

build/seaweedfs/bin/weed:
	micromamba create --yes --quiet --prefix $(abspath build/seaweedfs) --channel conda-forge seaweedfs

lint: $(VENV)/.installed-test types
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .

# mypy wants the folders nested as they are once installed.
types: $(VENV)/.installed-test
	mkdir -p build/types/quakewall
	cd build/types/quakewall && ln -sfn $(addprefix ../../../,cli cluster engine models results studies quakewall/reruns $(wildcard quakewall/*.py)) .
	cd build/types && $(abspath $(BIN))/mypy --config-file ../../pyproject.toml quakewall

docs: $(VENV)/.installed
	$(BIN)/python docs/generate.py

# Over 5,000 dynamic analyses, about an hour of one core. It rewrites models/best_estimate/fitted.json.
calibrate: $(VENV)/.installed
	$(BIN)/python -m calibration build/calibration
	$(BIN)/python -m calibration.curves

# The peers, some under the GPL, live in an environment of their own. BENCH=spectra runs one benchmark.
bench: .venv-bench/.installed
	.venv-bench/bin/python -m benchmarks $(BENCH)

# Each parser for FUZZ_SECONDS. An input that fails is saved in build/fuzz, beside the corpus.
FUZZ ?= records tables
FUZZ_SECONDS ?= 600
fuzz: $(VENV)/.installed-fuzz
	for parser in $(FUZZ); do NUMBA_BOUNDSCHECK=1 NUMBA_CACHE_DIR=build/fuzz/numba \
		$(BIN)/python -m tests.fuzz $$parser build/fuzz/$$parser -max_total_time=$(FUZZ_SECONDS) || exit 1; done

$(VENV)/.installed-fuzz: $(VENV)/.installed-test
	$(BIN)/pip install --quiet --editable ".[fuzz]"
	touch $@

$(VENV)/.installed: pyproject.toml
	$(PYTHON) -m venv $(VENV)
	$(BIN)/pip install --quiet --editable ".[p695]"
	touch $@

# The mock of S3 needs boto3, and s3fs allows only a few versions of botocore. Left to find the boto3 that fits,
# pip searches for many minutes.
$(VENV)/.installed-test: pyproject.toml
	$(PYTHON) -m venv $(VENV)
	$(BIN)/pip install --quiet --no-compile --editable ".[test,lint]"
	$(BIN)/pip install --quiet --no-compile "moto[s3]" flask flask-cors \
		"boto3==$$($(BIN)/python -c 'import botocore; print(botocore.__version__)')"
	touch $@ $(VENV)/.installed

.venv-bench/.installed: pyproject.toml benchmarks/requirements.txt
	$(PYTHON) -m venv .venv-bench
	.venv-bench/bin/pip install --quiet --editable ".[p695]" --requirement benchmarks/requirements.txt
	touch $@
