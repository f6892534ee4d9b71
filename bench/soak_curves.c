/* A soak test of the proof of curves. It prints a line of JSON for each kind of case in tests/touching_curves.h. */
#include "touching_curves.h"

int main(int argc, char **argv) {
    if (argc != 3 || enter_folder(NULL) != 0) {
        fputs("usage: bench_soak_curves SEED TOUCHING_CURVES\n", stderr);
        return 2;
    }
    static const char *const names[CURVE_CONTACTS] = {"an obstacle", "a margin to the world", "a margin between links"};
    for (curve_contact contact = 0; contact < CURVE_CONTACTS; contact++) {
        const curve_tally t = touch_curves(strtoull(argv[1], NULL, 10) * CURVE_CONTACTS + contact, contact,
                                           strtol(argv[2], NULL, 10) / CURVE_CONTACTS + 1);
        printf("{\"kind\": \"%s\", \"cases\": %ld, \"touching\": %ld, \"wrongly_free\": %ld, \"clear\": %ld, "
               "\"refused\": %ld, \"timed\": %ld, \"timed_touching\": %ld}\n",
               names[contact], t.cases, t.touching, t.wrongly_free, t.clear, t.refused, t.timed, t.timed_touching);
    }
    return leave_folder(NULL);
}
