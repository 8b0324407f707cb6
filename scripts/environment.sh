# Sourced from the repository's root: makes .venv if need be, installs the tools, and enters it.
[ -x .venv/bin/python ] || python3 -m venv .venv
. .venv/bin/activate
if ! cmp -s scripts/requirements.txt .venv/requirements.txt; then
    python -m pip install --quiet -r scripts/requirements.txt
    # tsplib95 asks for networkx 2, and does not need it.
    python -m pip install --quiet --no-deps lkh tsplib95
    cp scripts/requirements.txt .venv/
fi
