# Sourced by scripts/run and scripts/test: makes .venv in the checkout, and installs tradlife into it.
# It sets $python. Usage: prepare [EXTRAS]

root=$(cd "$(dirname "${BASH_SOURCE[0]}")/.." && pwd)

find_python() {
    for candidate in "${PYTHON:-}" python3 python python3.14 python3.13 python3.12 python3.11; do
        if "$candidate" -c 'import sys; sys.exit(sys.version_info < (3, 11))' 2>/dev/null; then
            echo "$candidate"
            return
        fi
    done
    echo "tradlife needs Python 3.11 or newer. Install it, or set PYTHON to its path." >&2
    return 1
}

prepare() {
    local venv="$root/.venv" extras=${1:-} base
    local stamp="$venv/installed-${extras:-base}"
    if [ ! -f "$venv/pyvenv.cfg" ]; then
        base=$(find_python)
        "$base" -m venv "$venv" || { rm -rf "$venv"; return 1; }
    fi
    python="$venv/bin/python"
    [ -x "$python" ] || python="$venv/Scripts/python.exe"
    if ! cmp -s "$root/pyproject.toml" "$stamp"; then
        echo "Installing tradlife and what it needs into .venv ..." >&2
        (cd "$root" && "$python" -m pip install --quiet --no-compile --disable-pip-version-check -e ".${extras:+[$extras]}" >&2)
        cp "$root/pyproject.toml" "$stamp"
    fi
}
