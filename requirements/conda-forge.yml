# The toolchain that ./dev sets up where it cannot use Debian 12's packages.
channels: [conda-forge, nodefaults]
dependencies:
  # Compiler. The age of this glibc decides which systems the wheel runs on.
  - clangxx=19.1.7
  - libgcc-devel_linux-64=12.4.0
  - libstdcxx-devel_linux-64=12.4.0
  - lld=19.1.7
  - llvm-openmp=19.1.7
  - sysroot_linux-64=2.28
  # Tools
  - antlr=4.13.1
  - ccache=4.14
  - clang-tools=19.1.7
  - cmake=3.31
  - lit=22.1.1
  - ninja=1.13.2
  - python=3.11
  # Libraries
  - antlr-cpp-runtime=4.13.1
  - bzip2=1.0.8
  - cadical=2.1.3
  - cli11=2.3.2
  - eigen=3.4.0
  - expat=2.8.5
  - gmock=1.17.0
  - gtest=1.17.0
  - highs=1.15.1=h171cf75_1
  - libboost-headers=1.85.0
  - liblzma-devel=5.8.3
  - liblzma-static=5.8.3
  - libutf8proc=2.11.3
  - llvmdev=19.1.7
  - metis=5.1.0
  - minizip=1.2
  - mlir=19.1.7
  - nlohmann_json=3.11.3
  - nlopt=2.7.1
  - pybind11=2.13
  - rapidcheck=2023.4.13
  - zlib=1.3.2
  - zstd=1.5.7
  - zstd-static=1.5.7
