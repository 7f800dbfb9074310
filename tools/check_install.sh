#!/usr/bin/env bash
# Install a wheel into a new environment outside the checkout, and run a lesson from it.
# Usage: [PYTHON=python3.13] [PINS=constraints.txt] tools/check_install.sh [what to install]
set -euo pipefail
checkout=$(cd "$(dirname "$0")/.." && pwd)
work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT
cd "$work"

"${PYTHON:-python3}" -m venv env
if [ $# -eq 0 ]; then
  env/bin/python -m pip wheel --quiet --no-deps --wheel-dir wheel "$checkout"
  set -- wheel/ngramlab-*.whl
fi
env/bin/python -m pip install --quiet ${PINS:+--constraint "$PINS"} "$1"
export PATH="$work/env/bin:$PATH" NGRAMLAB_PROGRESS=0

ngramlab lessons course
test -s course/manual/homework.md
jupyter execute course/03_kneser_ney.ipynb course/08_partial_low_rank.ipynb
jupyter labextension list 2>&1 | grep "ngramlab.*enabled"
python -c 'import ngramlab; ngramlab.experiments.recorded("penn_treebank_table")'

# The command exits with 0 even if it fails, so ask Jupyter afterwards. Installing again removes and
# replaces the package's files as an upgrade does, and must leave the extension enabled.
jupyter server extension enable --sys-prefix ngramlab.idle_kernels
python -m pip install --quiet --force-reinstall --no-deps "$1"
python -c '
from jupyter_core.paths import jupyter_config_path
from jupyter_server.extension.config import ExtensionConfigManager
config = ExtensionConfigManager(read_config_path=jupyter_config_path())
assert config.enabled("ngramlab.idle_kernels"), "The extension is not enabled."'

# A teacher's first commands. Without the extra, each says what to install.
{ ngramlab slides 03 2>&1 || true; } | grep -q teach
{ ngramlab sheets week --count 2 2>&1 || true; } | grep -q teach
{ ngramlab book site 2>&1 || true; } | grep -q teach
python -m pip install --quiet "${1}[teach]"
ngramlab book site --only 00 --no-solutions
ngramlab slides 03 --output slides
ngramlab sheets week --count 2
ngramlab lessons marking --nbgrader
test -s slides/03_kneser_ney.html -a -s week/keys/002.pdf -a -s marking/rubrics/language_model.md
grep -q "ngramlab-exercise" site/notebooks/00_start_here.html
grep -q "Part I. Classical" site/index.html

echo "my notes" > course/01_counts_and_zeros.ipynb
ngramlab lessons course --fresh 01
grep -q "my notes" course/01_counts_and_zeros.ipynb
test -s course/01_counts_and_zeros-fresh.ipynb
echo "The installed course runs, and a student's edits survive."
