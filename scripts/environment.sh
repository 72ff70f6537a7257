# Sourced by the other scripts: installs what is missing and sets up the environment.
# Everything but Debian's packages goes below $NETPATTERNS_HOME, outside the checkout.

ROOT=$(cd -P "$(dirname "${BASH_SOURCE[0]}")/.." && pwd -P)
NETPATTERNS_HOME=${NETPATTERNS_HOME:-${XDG_CACHE_HOME:-$HOME/.cache}/netpatterns-dev}
VENV=$NETPATTERNS_HOME/venv
# The checkout may have any name; this folder holds a link to it named netpatterns.
LINKS=$NETPATTERNS_HOME/links/$(printf %s "$ROOT" | cksum | cut -d' ' -f1)
PYTHON=$VENV/bin/python
# Compiled kernels are named after their contents, so all checkouts can share them.
export NUMBA_CACHE_DIR=${NUMBA_CACHE_DIR:-$NETPATTERNS_HOME/kernels}
# Without bytecode, each process would parse the plugin and its libraries anew.
unset PYTHONDONTWRITEBYTECODE

as_root() {
    if [ "$(id -u)" = 0 ]; then "$@"; else sudo "$@"; fi
}

need_debian_packages() {
    local package missing=()
    for package in "$@"; do
        dpkg-query -W -f='${Status}' "$package" 2>/dev/null | grep -q 'ok installed' ||
            missing+=("$package")
    done
    [ ${#missing[@]} = 0 ] && return
    if ! command -v apt-get >/dev/null; then
        echo "This script needs Debian or Ubuntu, to install: ${missing[*]}" >&2
        exit 1
    fi
    echo "Installing with apt: ${missing[*]}"
    mkdir -p "$NETPATTERNS_HOME"
    (
        flock 9 # Two scripts that run side by side take turns.
        as_root apt-get update -qq || echo "Some package lists did not update; trying with the rest."
        as_root env DEBIAN_FRONTEND=noninteractive \
            apt-get install -y -qq --no-install-recommends "${missing[@]}" >/dev/null
    ) 9>"$NETPATTERNS_HOME/apt.lock"
}

make_venv() {
    /usr/bin/python3 -m venv --system-site-packages "$VENV"
    # Debian sid's shapely gives its version as 0+unknown, for which pip would replace it.
    if /usr/bin/python3 -c 'import shapely; exit(shapely.__version__ != "0+unknown")'; then
        local record
        record=$(echo "$VENV"/lib/python3*/site-packages)/shapely-2.1.dist-info
        mkdir "$record"
        printf 'Metadata-Version: 2.1\nName: shapely\nVersion: 2.1\n' >"$record/METADATA"
    fi
}

# Installs a requirements file of this folder, once for each version of that file.
need_python_packages() {
    local file=$ROOT/scripts/$1 stamp
    stamp=$VENV/installed-$(cksum <"$file" | cut -d' ' -f1)
    [ -e "$stamp" ] && return
    mkdir -p "$NETPATTERNS_HOME"
    (
        flock 9
        [ ! -e "$stamp" ] || exit 0
        echo "Installing with pip into $VENV: $(grep -v '^[#-]' "$file" | xargs)"
        [ -x "$VENV/bin/pip" ] || make_venv
        /usr/bin/python3 -c 'import numpy; print("numpy==" + numpy.__version__)' \
            >"$VENV/keep-numpy.txt"
        "$PYTHON" -m pip install -q --no-compile -c "$VENV/keep-numpy.txt" -r "$file"
        touch "$stamp"
    ) 9>"$NETPATTERNS_HOME/pip.lock"
}

need_link() {
    mkdir -p "$LINKS"
    [ -L "$LINKS/netpatterns" ] || ln -sfn "$ROOT" "$LINKS/netpatterns"
}

need_qgis() {
    need_debian_packages qgis python3-qgis python3-numpy python3-pyproj python3-venv python3-dev \
        python3-shapely libgeos-dev pkg-config build-essential ca-certificates fonts-dejavu-core
    need_python_packages requirements.txt
    need_link
    # Debian's pyproj looks for its data below Python's prefix, which here is the venv.
    mkdir -p "$VENV/share"
    [ -L "$VENV/share/proj" ] || ln -sfn /usr/share/proj "$VENV/share/proj"
    # QGIS takes its Python library from the first python3 on PATH: that must be the system's.
    export PATH=/usr/bin:$PATH
    PYTHONPATH=$LINKS:$(echo "$VENV"/lib/python3*/site-packages):/usr/share/qgis/python/plugins
    export PYTHONPATH
    export QT_QPA_PLATFORM=${QT_QPA_PLATFORM:-offscreen}
}

need_test_tools() {
    need_debian_packages git xvfb xauth
    need_python_packages requirements-test.txt
}

# A QGIS profile that holds this checkout as its only plugin, switched on.
need_profile() {
    # Debian 12's wrapper passes an option that its own qgis_process does not know.
    QGIS_PROCESS=$(command -v qgis_process.bin || command -v qgis_process)
    export QGIS_PROCESS
    export QGIS_CUSTOM_CONFIG_PATH=$LINKS-profile
    local profile=$QGIS_CUSTOM_CONFIG_PATH/profiles/default
    [ -e "$profile/QGIS/QGIS3.ini" ] && return
    mkdir -p "$profile/python/plugins" "$profile/QGIS"
    ln -sfn "$ROOT" "$profile/python/plugins/netpatterns"
    printf '[PythonPlugins]\nnetpatterns=true\n' >"$profile/QGIS/QGIS3.ini"
}
