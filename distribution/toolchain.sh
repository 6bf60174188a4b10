# Sourced by ./dev. Takes the toolchain from Debian 12's packages if it can, and otherwise from
# conda-forge. What needs no root lies outside the checkout, where `pip install git+URL` finds it too.
tools=${QOPT_TOOLS:-${XDG_DATA_HOME:-$HOME/.local/share}/qopt}

debian_packages=(
  antlr4 ca-certificates ccache clang-19 cmake curl g++ libantlr4-runtime-dev libboost-dev libbz2-dev
  libcadical-dev libcli11-dev libeigen3-dev libexpat1-dev libgmock-dev libgtest-dev liblzma-dev
  libmetis-dev libminizip-dev libmlir-19-dev libnlopt-dev libomp-19-dev librapidcheck-dev
  libutf8proc-dev libzstd-dev lld-19 llvm-19-dev llvm-19-tools mlir-19-tools ninja-build
  nlohmann-json3-dev python3-dev python3-venv zlib1g-dev
)
conda_list=$root/requirements/conda-forge.yml
pinned() { grep -o "\b$1=.*" "$conda_list"; }
# Debian 12 has no HiGHS, so both toolchains take conda-forge's.
highs_package=$(pinned highs)
micromamba_url=https://github.com/mamba-org/micromamba-releases/releases/download/2.9.0-0/micromamba-linux-64
micromamba_sha256=366cd9cd8be14df1ab8ed50352a82111082a36686b2d389fdb79a92c3fafb3e3

fail() {
  echo "dev: $*" >&2
  exit 1
}

# Prints those of the given Debian packages that are not installed.
missing_packages() {
  comm -23 <(printf '%s\n' "$@" | sort -u) <(
    dpkg-query -W -f='${db:Status-Status} ${Package}\n' "$@" 2>/dev/null |
      sed -n 's/^installed //p' | sort -u
  )
}

can_be_root() {
  ((EUID == 0)) || { command -v sudo >/dev/null && { id -nG | grep -qw sudo || sudo -n true 2>/dev/null; }; }
}

choose_toolchain() {
  if grep -qsx VERSION_CODENAME=bookworm /etc/os-release &&
    { [[ -z $(missing_packages "${debian_packages[@]}") ]] || can_be_root; }; then
    echo debian
  else
    echo conda-forge
  fi
}

# Does nothing for conda-forge's toolchain.
install_debian_packages() {
  [[ $toolchain == debian ]] || return 0
  local missing as_root=()
  missing=$(missing_packages "$@" | xargs)
  [[ -n $missing ]] || return 0
  can_be_root || fail "only root can install $missing. Set QOPT_TOOLCHAIN=conda-forge to do without."
  ((EUID == 0)) || as_root=(sudo)
  echo "Installing $missing"
  "${as_root[@]}" apt-get update -qq
  "${as_root[@]}" env DEBIAN_FRONTEND=noninteractive \
    apt-get install -qq -y --no-install-recommends $missing
}

fetch_micromamba() {
  local download=$tools/bin/micromamba.part
  mkdir -p "$tools/bin"
  if command -v curl >/dev/null; then
    curl --fail --silent --show-error --location --output "$download" "$micromamba_url"
  else
    wget --quiet --output-document "$download" "$micromamba_url"
  fi || fail "cannot download $micromamba_url. Put micromamba on the PATH, and try again."
  if [[ $(sha256sum <"$download") != "$micromamba_sha256  -" ]]; then
    rm "$download"
    fail "$micromamba_url has the wrong checksum. Put micromamba on the PATH, and try again."
  fi
  chmod +x "$download"
  mv "$download" "$tools/bin/micromamba"
}

# Takes a folder and micromamba's arguments.
run_micromamba() {
  local folder=$1 action=create
  shift
  [[ $(uname -sm) == "Linux x86_64" ]] || fail "qopt builds only on x86-64 Linux."
  command -v micromamba >/dev/null || fetch_micromamba
  [[ ! -d $folder/conda-meta ]] || action=install
  micromamba "$action" --yes --quiet --root-prefix "$tools/micromamba" --prefix "$folder" \
    --override-channels --channel conda-forge "$@"
}

# Each takes a folder, and a text that says what it was made from. A folder is marked last, so an
# interrupted step is done again.
mark() { echo "$2" >"$1/made-from.txt"; }
is_marked() { [[ -f $1/made-from.txt && $(<"$1/made-from.txt") == "$2" ]]; }

# Takes a package of conda-forge with its version, and micromamba's flags. It gets its own folder.
install_apart() {
  local folder=$tools/${1%%=*}
  is_marked "$folder" "$1" && return
  echo "Installing $1 into $folder"
  run_micromamba "$folder" "$@"
  mark "$folder" "$1"
}

install_toolchain() {
  if [[ $toolchain == debian ]]; then
    install_debian_packages "${debian_packages[@]}"
    install_apart "$highs_package" --no-deps
  elif ! has_toolchain; then
    echo "Installing the toolchain, which takes 4 GB, into $tools/conda-forge"
    run_micromamba "$tools/conda-forge" --file "$conda_list"
    # ANTLR's package overwrites GoogleTest's files with parts of an older one.
    run_micromamba "$tools/conda-forge" --force-reinstall --no-deps "$(pinned gtest)"
    # Clang would find only the static C++ runtime, which crashes beside another package's shared one.
    ln -sf ../../../libstdc++.so "$tools"/conda-forge/lib/gcc/*/*/
    mark "$tools/conda-forge" "$(<"$conda_list")"
  fi
}

has_toolchain() {
  if [[ $toolchain == debian ]]; then
    [[ -z $(missing_packages "${debian_packages[@]}") ]] && is_marked "$tools/highs" "$highs_package"
  else
    is_marked "$tools/conda-forge" "$(<"$conda_list")"
  fi
}

# The two MPIs have folders of their own, so that a built qopt never takes them for the machine's.
install_test_tools() {
  install_debian_packages chromium dpkg-dev file mpich openmpi-bin
  [[ $toolchain == conda-forge ]] || return 0
  install_apart openmpi=5.0.8
  install_apart mpich=4.3.2
  PATH=$tools/conda-forge/bin:$tools/openmpi/bin:$tools/mpich/bin:$PATH
}

toolchain=${QOPT_TOOLCHAIN:-$(choose_toolchain)}
PATH=$PATH:$tools/bin
case $toolchain in
debian)
  export QOPT_HIGHS_DIR=$tools/highs
  ;;
conda-forge)
  PATH=$tools/conda-forge/bin:$PATH
  export CMAKE_PREFIX_PATH=$tools/conda-forge CMAKE_GENERATOR=Ninja
  export CC=clang-19 CXX=clang++-19 LDFLAGS="-fuse-ld=lld -Wl,-rpath,$tools/conda-forge/lib"
  ;;
*)
  fail "QOPT_TOOLCHAIN is 'debian' or 'conda-forge', but not '$toolchain'."
  ;;
esac
