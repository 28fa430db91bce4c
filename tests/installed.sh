#!/usr/bin/env bash
# Install odrs as a user would, with no extra, and use it outside the checkout:
# from a wheel of this tree, then from the git URL of its last commit.
set -euo pipefail
root=$(cd "$(dirname "$0")/.." && pwd)
scratch=$(mktemp -d)
trap 'rm -rf "$scratch"' EXIT
"${PYTHON:-python3}" -m venv "$scratch/venv"
export PATH="$scratch/venv/bin:$PATH" PIP_QUIET=1 PIP_DISABLE_PIP_VERSION_CHECK=1
cd "$scratch"

exits() {
    local wanted=$1 code=0
    shift
    "$@" > output 2>&1 || code=$?
    if [ "$code" != "$wanted" ]; then
        cat output
        echo "exit $code, not $wanted: $*"
        exit 1
    fi
}

use() {
    site=$(python -c 'import odrs_specs; print(odrs_specs.path().parent)')
    [[ $site == */venv/* ]]
    exits 0 diff -r -x __pycache__ "$root/specs/odrs_specs" "$site/odrs_specs"
    exits 0 diff -r "$root/proofs_checks/odrs_checks/formal/coq" "$site/odrs_checks/formal/coq"
    exits 0 ls "$site"/{odrs,odrs_checks,odrs_specs}/py.typed
    exits 1 python -c 'import reference'
    local examples=$site/odrs_specs/examples
    exits 0 odrs paper "$@"
    exits 0 odrs check --spec pivotal --python "$examples/samplers/depround.py:depround"
    exits 1 odrs check --spec pivotal --python "$examples/samplers/depround.py:swapped"
    exits 0 odrs dependence "$examples/laws/vamos.json" --certificate proof.json
    exits 0 odrs recheck proof.json
    exits 0 odrs sweep marginals --n 3 --workers 2
    exits 2 odrs law 1/2 --plot law.png
    grep -qF '[plot]' output
}

pip wheel --no-deps --wheel-dir dist "$root"
pip install --no-compile dist/odrs-*.whl
use
echo "the wheel works"

if [ -z "$(git -C "$root" status --porcelain 2>&1)" ]; then
    pip install --force-reinstall --no-deps "git+file://$root"
    use thm-4.4 thm-3.9
    echo "the git URL works"
else
    echo "the git URL was not tried: the tree differs from its last commit"
fi
