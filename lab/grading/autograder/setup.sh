#!/usr/bin/env bash
# Gradescope runs this once, as root, to build the image.
set -euo pipefail
here="$(cd "$(dirname "$0")" && pwd)"
[ -f "$here/requirements.txt" ] || here=/autograder/source
version=@PYTHON@

install() {
    apt-get update
    DEBIAN_FRONTEND=noninteractive apt-get install --yes --no-install-recommends "$@"
}

# Compilers for students' own programs.
packages=(@PACKAGES@)
[ ${#packages[@]} -eq 0 ] || install "${packages[@]}"

if "python$version" -m venv "$here/venv" 2>/dev/null; then
    "$here/venv/bin/python" -m pip install --requirement "$here/requirements.txt"
else
    # The default image, Ubuntu 22.04, has Python 3.10. uv fetches the one that is needed.
    install python3-venv ca-certificates
    python3 -m venv "$here/uv"
    "$here/uv/bin/python" -m pip install uv
    "$here/uv/bin/uv" venv --clear --python "$version" "$here/venv"
    "$here/uv/bin/uv" pip install --compile-bytecode --python "$here/venv/bin/python" \
        --requirement "$here/requirements.txt"
fi

# heurlab travels in this bundle. It is never fetched by name: it is not on PyPI.
site="$("$here/venv/bin/python" -c 'import sysconfig; print(sysconfig.get_path("purelib"))')"
echo "$here/heurlab" > "$site/heurlab.pth"
"$here/venv/bin/python" -I -m lab --version
