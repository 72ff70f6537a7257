# Sourced after environment.sh: other Debian releases, each in a root made with debootstrap.

# Writes its input to a file in one step, since another run may be reading that file.
put() {
    as_root tee "$1~" >/dev/null
    as_root mv "$1~" "$1"
}

# Usage: need_root SUITE FOLDER
need_root() {
    local suite=$1 folder=$2 file mirror
    need_debian_packages debootstrap debian-archive-keyring
    mkdir -p "$NETPATTERNS_HOME"
    (
        flock 9 # Two scripts that need the same root take turns.
        if [ ! -e "$folder/complete" ]; then
            echo "Installing Debian $suite into $folder"
            mirror=${DEBIAN_MIRROR:-$(apt-get indextargets --format '$(REPO_URI)' 'Label: Debian' |
                sed -n 1p)}
            as_root rm -rf --one-file-system "$folder"
            as_root debootstrap --variant=minbase --include=ca-certificates "$suite" "$folder" \
                ${mirror:+"$mirror"} >/dev/null
            # The root is scratch: waiting for the disk after each package only costs time.
            echo force-unsafe-io | put "$folder/etc/dpkg/dpkg.cfg.d/unsafe-io"
            as_root touch "$folder/complete"
        fi
        # The root reaches the network as this computer does, and trusts the same certificates.
        for file in /etc/resolv.conf /etc/hosts /etc/pip.conf; do
            [ ! -e "$file" ] || put "$folder$file" <"$file"
        done
        put "$folder/etc/host-certificates.pem" <"${PIP_CERT:-/etc/ssl/certs/ca-certificates.crt}"
        apt-config dump | sed -nE '/^Acquire::(Check-|https?::)/p' |
            put "$folder/etc/apt/apt.conf.d/99host"
        as_root mkdir -p "$folder/checkout" "$folder/data"
    ) 9>"$folder.lock"
}

# Runs a command in a root, in a passing copy of this checkout. Usage: in_root FOLDER COMMAND...
in_root() {
    local folder=$1 name settings=()
    shift
    for name in http_proxy https_proxy no_proxy PIP_INDEX_URL PIP_DEFAULT_TIMEOUT \
        OPENBLAS_CORETYPE OPENBLAS_L2_SIZE NUMBA_DISABLE_JIT; do
        [ -z "${!name:-}" ] || settings+=("$name=${!name}")
    done
    # The mounts live in a namespace of their own, so each run has its own copy, and they end with it.
    as_root unshare --mount bash -euo pipefail -c '
        folder=$0 checkout=$1 data=$2
        shift 2
        mount -t proc proc "$folder/proc"
        mount --rbind /dev "$folder/dev"
        mount -t tmpfs checkout "$folder/checkout"
        tar -C "$checkout" --exclude=.git --exclude=__pycache__ --exclude=".*_cache" -c . |
            tar -C "$folder/checkout" -x --no-same-owner
        if [ -d "$data" ]; then
            mount -t tmpfs data "$folder/data"
            cp -rL "$data/." "$folder/data"
        fi
        exec chroot "$folder" env -i -C /checkout "$@"' \
        "$folder" "$ROOT" "${NETPATTERNS_DATA:-$ROOT/../shared/data}" \
        HOME=/root LANG=C.UTF-8 PATH=/usr/sbin:/usr/bin NETPATTERNS_DATA=/data \
        PIP_CERT=/etc/host-certificates.pem "${settings[@]}" "$@"
}

# The folder of a suite's root for the tests.
root_of() {
    case $1 in
    bookworm) echo "$NETPATTERNS_HOME/debian12" ;;
    trixie) echo "$NETPATTERNS_HOME/debian13" ;;
    *) echo "$NETPATTERNS_HOME/debian-$1" ;;
    esac
}
