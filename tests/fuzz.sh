#!/usr/bin/env bash
# Fuzzes one reader, for `./dev fuzz`: BUILD_FOLDER SECONDS READER. What it finds stays in a folder of the reader's name.
set -euo pipefail
tests=$(cd "$(dirname "$0")" && pwd)
mkdir -p "$1/$3/found"
cd "$1/$3"
ln -sf ../tests/fuzzer "fuzz_$3"
status=0
CLEARWAY_CACHE='' "./fuzz_$3" -max_total_time="$2" -timeout=30 -malloc_limit_mb=1000 -max_len=8192 -close_fd_mask=3 \
  found "$tests/corpus/$3" </dev/null >log 2>&1 || status=$?
echo "$3: $(grep -m 1 '^Done\|^SUMMARY' log || true)"
exit $((status > 0))
