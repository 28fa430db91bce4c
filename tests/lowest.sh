#!/usr/bin/env bash
# Install the lowest version of each library that pyproject.toml allows, with the plot extra,
# and run every command once.
set -euo pipefail
root=$(cd "$(dirname "$0")/.." && pwd)
scratch=$(mktemp -d)
trap 'rm -rf "$scratch"' EXIT
"${PYTHON:-python3}" -m venv "$scratch/venv"
export PATH="$scratch/venv/bin:$PATH" PIP_QUIET=1 PIP_DISABLE_PIP_VERSION_CHECK=1
cd "$scratch"

python - "$root/pyproject.toml" > pins.txt <<'END'
import sys, tomllib
with open(sys.argv[1], "rb") as file:
    project = tomllib.load(file)["project"]
for requirement in project["dependencies"] + project["optional-dependencies"]["plot"]:
    name, lowest = requirement.split(",")[0].split(">=")
    print(f"{name}=={lowest}")
END
pip install --no-compile --only-binary :all: --requirement pins.txt
pip install --no-compile --no-deps "$root"
python "$root/tests/smoke.py"
echo "the lowest versions work: $(xargs < pins.txt)"
