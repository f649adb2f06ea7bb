# Shared by the other scripts, which source it. They work from the top of the checkout.
set -euo pipefail
cd "$(dirname "${BASH_SOURCE[0]}")/.."

BUILD_PACKAGES=(
    cmake g++ make pkg-config gnuradio gnuradio-dev libhwy-dev libfftw3-dev libspdlog-dev
    pybind11-dev python3-dev
    gir1.2-gtk-3.0 python3-gi-cairo # GRC's window needs these, and gnuradio only recommends one
    python3-matplotlib python3-numpy python3-scipy python3-soundfile python3-tqdm python3-yaml
)

gnuradio_python() { sh cmake/find_python.sh; }

uses_apt() { [[ -z ${CONDA_PREFIX-} ]] && command -v apt-get >/dev/null; }

has_header() {
    printf '#if !__has_include(<%s>)\n#error\n#endif\n' "$1" |
        ${CXX:-c++} -E -x c++ ${CONDA_PREFIX:+-I"$CONDA_PREFIX/include"} -
}

# Whether the system has what a Debian package would give. What only a build can tell passes.
provides() {
    local python=${found_python:-python3}
    case $1 in
    cmake | make | pkg-config | git | clang-format | tshark | xauth | xdotool) command -v "$1" ;;
    direwolf) command -v atest ;;
    multimon-ng) command -v multimon-ng ;;
    xvfb) command -v xvfb-run ;;
    g++) command -v "${CXX:-c++}" ;;
    gnuradio) [[ -n $found_python ]] ;;
    gnuradio-dev) pkg-config --exists gnuradio-runtime ;;
    libhwy-dev) pkg-config --exists libhwy ;;
    libfftw3-dev) pkg-config --exists fftw3f ;;
    libspdlog-dev) pkg-config --exists spdlog ;;
    pybind11-dev) has_header pybind11/pybind11.h ;;
    doctest-dev) has_header doctest/doctest.h ;;
    python3-dev | python3-gi-cairo) ;;
    python3-pytest-timeout) "$python" -c 'import pytest_timeout' ;;
    python3-pytest-xdist) "$python" -c 'import xdist' ;;
    python3-*) "$python" -c "import ${1#python3-}" ;;
    esac >/dev/null 2>&1
}

# Installs the Debian packages that are missing, and needs root only if there are any. Without apt,
# or in Conda, it only lists them.
need_packages() {
    local package missing=() as_root=() found_python=
    uses_apt || found_python=$(gnuradio_python) || true
    for package; do
        if uses_apt; then
            [[ $(dpkg-query -W -f '${db:Status-Status}' "$package" 2>/dev/null) == installed ]]
        else
            provides "$package"
        fi || missing+=("$package")
    done
    ((${#missing[@]})) || return 0
    if ! uses_apt; then
        echo "Install what these Debian packages hold, and run this again: ${missing[*]}" >&2
        exit 1
    fi
    echo "Installing ${missing[*]}"
    ((EUID == 0)) || as_root=(sudo)
    "${as_root[@]}" apt-get update -qq
    "${as_root[@]}" env DEBIAN_FRONTEND=noninteractive \
        apt-get install -y -qq --no-install-recommends "${missing[@]}"
}

# Builds in a folder, installs to a prefix inside it, and points this shell at that prefix.
# Usage: build_and_use FOLDER [CMAKE_OPTION...]
build_and_use() {
    local folder=$1 prefix=$PWD/$1/prefix
    need_packages "${BUILD_PACKAGES[@]}"
    cmake -S . -B "$folder" --log-level=WARNING "${@:2}" >/dev/null
    cmake --build "$folder" --parallel "$(nproc)"
    rm -rf "$prefix"
    cmake --install "$folder" --prefix "$prefix" >"$folder/install.log"
    : "${PYTHONPATH=}" "${GRC_BLOCKS_PATH=}"
    eval "$(grep '^  export ' "$folder/install.log")"
    PYTHON=$(sed -n '1s/^#!//p' "$prefix/bin/gr_differentiator")
}

# A venv over GNU Radio's Python, for the tools and test oracles that Debian does not have.
need_venv() {
    need_packages gnuradio python3-venv python3-numpy python3-scipy
    if ! cmp -s scripts/requirements.txt build/venv/requirements.txt; then
        local python numpy
        python=$(gnuradio_python)
        "$python" -m venv --clear --system-site-packages build/venv
        # GNU Radio is compiled against the system's NumPy, so pip must keep that one.
        numpy=$("$python" -c 'import numpy; print(numpy.__version__)')
        build/venv/bin/pip install --quiet -r scripts/requirements.txt "numpy==$numpy"
        cp scripts/requirements.txt build/venv/
    fi
}

PYTEST_PACKAGES=(
    doctest-dev python3-hypothesis python3-pytest python3-pytest-timeout python3-pytest-xdist
)
TEST_PACKAGES=(
    "${PYTEST_PACKAGES[@]}" direwolf dpkg-dev file git multimon-ng python3-cvxopt tshark xauth
    xdotool xvfb
)
