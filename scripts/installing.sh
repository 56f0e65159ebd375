# What the scripts that install tools share. It is sourced, not run.

fail() {
    echo "$(basename "$0"): $*" >&2
    exit 1
}

# Runs a command as root, in CI alone. Elsewhere, changing the system is the user's decision.
as_root() {
    [[ -n ${CI:-} ]] || return 1
    if ((EUID == 0)); then
        "$@"
    else
        sudo -n "$@"
    fi
}

# apt_install PACKAGE...
apt_install() {
    as_root apt-get update -qq &&
        as_root env DEBIAN_FRONTEND=noninteractive \
            apt-get install -qq --no-install-recommends "$@"
}

has_browser() {
    command -v chromium || command -v chromium-browser || command -v google-chrome
} >/dev/null

# environment NAME REQUIREMENTS: a virtual environment in the folder $tools.
environment() {
    local folder=$tools/$1 wanted
    # A virtual environment does not survive a move, so its place is part of the stamp.
    wanted=$(echo "$folder" && cat "$2")
    if [[ -x $folder/bin/python && -f $folder/stamp && $(<"$folder/stamp") == "$wanted" ]]; then
        return
    fi
    "${PYTHON:-python3}" -c 'import sys; sys.exit(sys.version_info < (3, 11))' ||
        fail "the tools need Python 3.11 or later; name one in \$PYTHON"
    echo "Installing $2 into $folder"
    "${PYTHON:-python3}" -m venv --clear "$folder"
    "$folder/bin/python" -m pip install --quiet --disable-pip-version-check --requirement "$2"
    echo "$wanted" >"$folder/stamp"
}
