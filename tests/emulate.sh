#!/usr/bin/env bash
# For `./dev emulate`. Neither machine has an OpenCL platform, so the tests that need one are left out.
set -euo pipefail
cd "$(dirname "$0")/.."
tests=(uncertainty geometry metrics motion plan proof properties readers roadmaps threads)
root=$PWD/build/aarch64/root
packages=(libccd{2,-dev} libcmocka{0,-dev} libexpat1{,-dev} libjansson{4,-dev} liblzf{1,-dev} libpng{16-16,-dev}
  libxxhash{0,-dev} libyaml{-0-2,-dev} zlib1g{,-dev} ocl-icd-{libopencl1,opencl-dev} opencl-c-headers)

# Debian's arm64 libraries are unpacked under build/, and the system's own lists are left alone.
if [[ ! -d $root/usr ]]; then
  mkdir -p "$root"/apt/lists/partial
  apt=(apt-get -qq -o APT::Architecture=arm64 -o APT::Architectures::=arm64 -o "Dir::State=$root/apt" -o "Dir::Cache=$root/apt"
    -o Dir::State::status=/dev/null -o "APT::Sandbox::User=$(id -un)")
  "${apt[@]}" update || true
  (cd "$root/apt" && "${apt[@]}" download "${packages[@]}")
  for file in "$root"/apt/*.deb; do dpkg-deb -x "$file" "$root"; done
  find "$root/usr/lib" -type l -lname '/*' -exec sh -c 'ln -sf "$0$(readlink "$1")" "$1"' "$root" {} \;
fi

PKG_CONFIG_SYSROOT_DIR=$root PKG_CONFIG_LIBDIR=$root/usr/lib/aarch64-linux-gnu/pkgconfig \
  cmake -S . -B build/aarch64 -G Ninja -DCLEARWAY_DEVELOP=ON -DCLEARWAY_MPI=OFF -DCMAKE_SYSTEM_NAME=Linux \
  -DCMAKE_SYSTEM_PROCESSOR=aarch64 -DCMAKE_C_COMPILER=aarch64-linux-gnu-gcc "-DCMAKE_PREFIX_PATH=$root/usr" \
  "-DCMAKE_C_FLAGS=-isystem $root/usr/include -isystem $root/usr/include/aarch64-linux-gnu" \
  "-DCMAKE_EXE_LINKER_FLAGS=-Wl,-rpath-link,$root/lib/aarch64-linux-gnu" >/dev/null
cmake --build build/aarch64 --target "${tests[@]/#/test_}" >&2

export CLEARWAY_CACHE='' CLEARWAY_EMULATED=1
arm="qemu-aarch64 -L /usr/aarch64-linux-gnu -E LD_LIBRARY_PATH=$root/lib/aarch64-linux-gnu:$root/usr/lib/aarch64-linux-gnu"
for name in "${tests[@]}"; do
  echo "$arm build/aarch64/tests/test_$name"
  echo "qemu-x86_64 -cpu Nehalem build/tests/test_$name"
done | xargs -P "$(nproc)" -d '\n' -n 1 sh -c 'said=$($0 2>&1) && echo "passed: ${0##* }" || { echo "FAILED: $0: $said"; exit 1; }'
