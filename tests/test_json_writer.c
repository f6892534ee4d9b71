/* The batch's writer of result lines must give the same bytes as Jansson. */
#include <stdlib.h>
#include <string.h>

#include "base/random.h"
#include "cli/json_writer.h"
#include "support.h"

static void assert_same_text(json_t *value) {
    size_t size;
    char *expected = json_dumps(value, 0);
    char *text = dump_json_line(value, &size);
    assert_int_equal(size, strlen(expected) + 1);
    assert_memory_equal(text, expected, size - 1);
    assert_int_equal(text[size - 1], '\n');
    free(expected);
    free(text);
    json_decref(value);
}

static void numbers_of_every_size_are_written_as_jansson_writes_them(void **state) {
    (void)state;
    cw_random random = {1};
    json_t *numbers = json_array();
    for (int i = 0; i < 30000; i++) {
        const double x = cw_random_between(&random, -1, 1) * pow(10, cw_random_index(&random, 16) - 7);
        /* Floats and short binary fractions give exact ties. */
        json_array_append_new(numbers, json_pack("[fff]", x, (double)(float)x, round(x * 0x1p18) * 0x1p-18));
    }
    for (int power = -7; power <= 18; power++) {
        const double x = pow(10, power);
        json_array_append_new(numbers, json_pack("[fff]", nextafter(x, 0), x, nextafter(x, INFINITY)));
    }
    assert_same_text(numbers);
}

static void every_kind_of_value_is_written_as_jansson_writes_it(void **state) {
    (void)state;
    assert_same_text(json_pack("{s[] s{} s[nbbif] ss s{ss}}", "none", "empty", "some", 1, 0, -7, -0.0, "plain",
                               "caf\xc3\xa9/\x7f", "a \"key\"", "tab\t", "back\\slash\n"));
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(numbers_of_every_size_are_written_as_jansson_writes_them),
        cmocka_unit_test(every_kind_of_value_is_written_as_jansson_writes_it),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
