/* A soak test of the proof of curves, which prints its counts as a line of JSON. tests/touching_curves.h has the cases.
 */
#include "touching_curves.h"

int main(int argc, char **argv) {
    if (argc != 3 || enter_folder(NULL) != 0) {
        fputs("usage: bench_soak_curves SEED TOUCHING_CURVES\n", stderr);
        return 2;
    }
    const curve_tally t = touch_curves(strtoull(argv[1], NULL, 10), strtol(argv[2], NULL, 10));
    printf("{\"cases\": %ld, \"touching\": %ld, \"wrongly_free\": %ld, \"clear\": %ld, \"refused\": %ld, "
           "\"timed\": %ld, \"timed_touching\": %ld}\n",
           t.cases, t.touching, t.wrongly_free, t.clear, t.refused, t.timed, t.timed_touching);
    return leave_folder(NULL);
}
