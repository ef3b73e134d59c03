#!/usr/bin/env bash
# SPDX-License-Identifier: GPL-3.0-or-later
# check_installs.sh [cmake] [deb] [wheel] [git] [plain] [conda]; by default, all.
# Installs the last commit, deletes that checkout, and uses the result from another folder.
# It needs what ./dev installs, and python3-venv; conda needs micromamba. The parts that write
# outside a temporary folder (/usr/local, and the Debian package) need root, and remove what they
# installed. PLAIN_PYTHON chooses the Python of the plain way, which has no GNU Radio.
set -euo pipefail

repository=$(cd "$(dirname "$0")/../.." && pwd)
work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT
checkout=$work/checkout
export CMAKE_GENERATOR=Ninja CMAKE_BUILD_PARALLEL_LEVEL=${CMAKE_BUILD_PARALLEL_LEVEL:-$(nproc)}

quietly() { "$@" >"$work/log" 2>&1 || { cat "$work/log"; return 1; }; }

# use BIN [cure]: with "cure", the Companion is told of the installation as doctor advises.
use() {
    [ ! -e "$checkout" ]
    mkdir -p "$work/home"
    (cd "$work/home" && quietly env -i HOME="$PWD" PATH="$1:/usr/bin:/bin" CURE="${2:-}" bash -euc '
        gr_wiretap simulate --frames 100
        [ -z "$CURE" ] || eval "$(gr_wiretap doctor --environment)"
        gr_wiretap doctor
        rm -f awgn_link.py
        grcc -o . "$0/../share/gnuradio/examples/wiretap/awgn_link.grc"
        grep -q wiretap.decoder awgn_link.py' "$1")
    echo "   works from $1"
}

check_cmake() {
    local prefix="$work/my prefix" build=$checkout/build
    quietly cmake -S "$checkout" -B "$build" -DCMAKE_INSTALL_PREFIX="$prefix"
    quietly cmake --build "$build"
    echo "// A comment must not break the build." >>"$checkout/include/gnuradio/wiretap/mapper.h"
    quietly cmake --build "$build" --target install
    mv "$checkout" "$work/hidden"
    use "$prefix/bin" cure
    quietly cmake -S "$repository/tests/install/program" -B "$work/program" -DCMAKE_PREFIX_PATH="$prefix"
    quietly cmake --build "$work/program"
    "$work/program/program" 20
    mv "$work/hidden" "$checkout"
    quietly cmake --build "$build" --target uninstall
    [ -z "$(find "$prefix" ! -type d)" ]

    quietly cmake "$build" -DCMAKE_INSTALL_PREFIX=/usr/local
    quietly cmake --build "$build" --target install
    mv "$checkout" "$work/hidden"
    use /usr/local/bin
    mv "$work/hidden" "$checkout"
    quietly cmake --build "$build" --target uninstall
    is_gone
}

is_gone() { ! /usr/bin/python3 -c 'from gnuradio import wiretap' 2>/dev/null; }

check_deb() {
    quietly "$checkout/dev" package
    mkdir -p "$repository/dist"
    cp "$checkout"/build/package/*.deb "$work/"
    cp "$work"/*.deb "$repository/dist/"
    rm -rf "$checkout"
    quietly apt-get install -y --no-install-recommends "$work"/*.deb
    use /usr/bin
    quietly apt-get remove -y gr-wiretap
    is_gone
}

pip_install() {
    quietly "$work/venv/bin/pip" install "$1"
    rm -rf "$checkout"
    use "$work/venv/bin" cure
    local where='import numpy; print(numpy.__file__)'
    [ "$("$work/venv/bin/python" -c "$where")" = "$(/usr/bin/python3 -c "$where")" ]
}

check_wheel() {
    quietly "$work/venv/bin/pip" wheel --no-deps -w "$work" "$checkout"
    pip_install "$work"/gr_wiretap-*.whl
}

check_git() { pip_install "git+file://$checkout"; }

check_plain() {
    "${PLAIN_PYTHON:-/usr/bin/python3}" -m venv --clear "$work/venv"
    quietly "$work/venv/bin/pip" install "git+file://$checkout"
    rm -rf "$checkout"
    [ -e "$work/venv/share/gnuradio/examples/wiretap/awgn_link.grc" ]
    (cd "$(mktemp -d -p "$work")" &&
        env -i HOME="$PWD" PATH="$work/venv/bin" python "$repository/tests/install/use_arrays.py")
    (cd "$work" && printf '%s\0' "$repository"/notebooks/*.py >notebooks &&
        quietly xargs -0 -a notebooks -n 1 -P "$(nproc)" \
            env -i HOME="$PWD" MPLBACKEND=agg OPENBLAS_NUM_THREADS=1 venv/bin/python)
    echo "   works without GNU Radio, and so do the notebooks"
}

check_conda() {
    local in_conda=(micromamba run -p "$work/conda")
    quietly micromamba create -y -p "$work/conda" -f "$checkout/.conda/environment.yml"
    quietly "${in_conda[@]}" cmake -S "$checkout" -B "$checkout/out"
    quietly "${in_conda[@]}" cmake --build "$checkout/out" -t install
    rm -rf "$checkout"
    use "$work/conda/bin"
    (cd "$work/home" && quietly env -i HOME="$PWD" PATH="$work/conda/bin:/usr/bin:/bin" \
        QT_QPA_PLATFORM=offscreen bash -euc '
        gr_wiretap simulate --input awgn_link.py
        timeout --preserve-status -k 30 20 python awgn_link.py')
}

[ $# -gt 0 ] || set -- cmake deb wheel git plain conda
for way; do
    declare -F "check_$way" >/dev/null || { echo "there is no way '$way'" >&2; exit 2; }
    echo "== $way"
    rm -rf "$checkout" "$work/venv"
    git clone -q "$repository" "$checkout"
    /usr/bin/python3 -m venv --system-site-packages "$work/venv"
    "check_$way"
done
echo "all installations work"
