# What the scripts that install tools share. It is sourced, not run.

fail() {
    echo "$(basename "$0"): $*" >&2
    exit 1
}

# Runs a command as root. Outside CI, changing the system is the user's decision.
as_root() {
    if ((EUID == 0)); then
        "$@"
    else
        [[ -n ${CI:-} ]] && sudo -n true 2>/dev/null && sudo -n "$@"
    fi
}

# apt_install PACKAGE...
apt_install() {
    as_root apt-get update -qq &&
        as_root env DEBIAN_FRONTEND=noninteractive \
            apt-get install -qq --no-install-recommends "$@"
}
