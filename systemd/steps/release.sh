# shellcheck shell=bash
# Each run builds a release of its own beside the last, and `current` links to the one in use.

RELEASE=""
PREVIOUS=""

build_release() {
    step "Installing packages"
    # A minimal system lacks useradd, which is in passwd, and ss, which is in iproute2.
    local packages=(python3-venv passwd iproute2) extras=""
    if has seat; then
        extras=pi
        packages+=(python3-dev gcc libc6-dev i2c-tools) # spidev is published as source
        if python3 -c 'import sys; sys.exit(sys.version_info < (3, 13))'; then
            packages+=(swig liblgpio-dev) # and so is lgpio, from Python 3.13
        fi
    fi
    apt_install "${packages[@]}"
    if grep -qsE "^[^#]*kind\s*=\s*[\"']apprise" "$ETC"/{seat,app}.toml; then
        extras+=${extras:+,}apprise
    fi

    step "Building the program"
    if [[ -d $OPT/current ]]; then PREVIOUS=$(realpath "$OPT/current"); fi
    mkdir -p "$OPT/releases"
    RELEASE=$(realpath "$(mktemp -d "$OPT/releases/$(date +%Y%m%d)-XXXX")")
    cp -R "$SOURCE/systemd" "$SOURCE/config" "$RELEASE"
    chmod -R u=rwX,go=rX "$RELEASE"
    python3 -m venv "$RELEASE/venv"
    mkdir "$RELEASE/tmp" # /tmp may be in memory, of which a Zero has little
    TMPDIR=$RELEASE/tmp "$RELEASE/venv/bin/pip" install --quiet --disable-pip-version-check \
        --no-cache-dir --prefer-binary "$SOURCE${extras:+[$extras]}"
    (cd "$RELEASE/tmp" && try_imports)
    rm -rf "${RELEASE:?}/tmp"
    sync -f "$RELEASE"
}

try_imports() {
    if has app; then "$RELEASE/venv/bin/python" -c 'import edge.cli.app'; fi
    if has seat; then
        # One lgpio on PyPI is an empty module.
        "$RELEASE/venv/bin/python" -c 'import edge.cli.run, spidev; from lgpio import gpiochip_open'
    fi
}

point_current_at() {
    ln -sfn "$1" "$OPT/next"
    mv -T "$OPT/next" "$OPT/current"
}

# Runs at exit, however that comes about, and leaves only the release in use.
settle_release() {
    local release
    trap - ERR
    set +e
    if ((SWITCHING)) && [[ -n $PREVIOUS ]]; then roll_back; fi
    for release in "$OPT"/releases/*; do
        [[ $release -ef $OPT/current ]] || rm -rf "$release"
    done
}
