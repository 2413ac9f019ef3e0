/* The host's own values. */
#include "suite.h"

static void insert_owned(expr_value *map, expr_value *key, expr_value *item) {
    CHECK_OK(expr_value_insert(map, key, item));
    expr_value_free(key);
    expr_value_free(item);
}

static void each_type_answers_only_its_own_accessors(void) {
    expr_value *values[] = {expr_value_new_none(),     expr_value_new_int(-3),
                            expr_value_new_float(2.0), expr_value_new_string("12", -1),
                            expr_value_new_list(),     expr_value_new_map()};
    const int32_t types[] = {EXPR_NONE, EXPR_INT, EXPR_FLOAT, EXPR_STRING, EXPR_LIST, EXPR_MAP};
    const char *texts[] = {"none", "-3", "2", "12", "[]", "{}"};
    for (int32_t type = 0; type < (int32_t)COUNT(values); type++) {
        expr_value *value = values[type];
        size_t len = 7;
        CHECK(types[type] == type && expr_value_type(value) == type);
        CHECK(expr_value_int(value) == (type == EXPR_INT ? -3 : 0));
        CHECK_NUMBER(expr_value_float(value), type == EXPR_INT ? -3 : type == EXPR_FLOAT ? 2 : 0);
        CHECK((expr_value_string(value, &len) != NULL) == (type == EXPR_STRING));
        CHECK(len == (type == EXPR_STRING ? 2 : 0));
        CHECK(expr_value_len(value) == 0 && !expr_value_at(value, 0) && !expr_value_key_at(value, 0));
        READS(expr_value_copy(value), texts[type]);
        if (type != EXPR_LIST) CHECK_STATUS(expr_value_push(value, value), EXPR_ERR_TYPE);
        CHECK_STATUS(expr_value_insert(value, value, value), EXPR_ERR_TYPE);
        READS(value, texts[type]);
    }
}

static void numbers_keep_every_bit_and_print_shortest(void) {
    const struct {
        double number;
        const char *text;
    } cases[] = {{0.1, "0.1"},      {0.1 + 0.2, "0.30000000000000004"},
                 {-0.0, "0"},       {1e21, "1e+21"},
                 {1e-7, "1e-7"},    {5e-324, "5e-324"},
                 {INFINITY, "inf"}, {-INFINITY, "-inf"},
                 {NAN, "nan"}};
    for (size_t index = 0; index < COUNT(cases); index++) {
        expr_value *value = expr_value_new_float(cases[index].number);
        CHECK_NUMBER(expr_value_float(value), cases[index].number);
        READS(value, cases[index].text);
    }
    expr_value *lowest = expr_value_new_int(INT64_MIN);
    CHECK(expr_value_int(lowest) == INT64_MIN);
    READS(lowest, "-9223372036854775808");
}

static void strings_are_copied_and_must_be_utf8(void) {
    char text[] = "a\0\xc3\xa9!";
    expr_value *value = expr_value_new_string(text, 4);
    text[0] = 'z';
    size_t len = 0;
    const char *bytes = expr_value_string(value, &len);
    CHECK(len == 4 && memcmp(bytes, "a\0\xc3\xa9", 5) == 0);
    expr_value_free(value);
    READS(expr_value_new_string(text, 0), "");
    CHECK(expr_value_new_string("\xc3\xa9", 1) == NULL);
    CHECK(expr_value_new_string("\xed\xa0\x80", -1) == NULL);
    CHECK(expr_value_new_string("a", -2) == NULL);
}

static void a_list_takes_copies_even_of_itself(void) {
    expr_value *list = expr_value_new_list(), *item = expr_value_new_string("a", -1);
    CHECK_OK(expr_value_push(list, item));
    expr_value_free(item);
    CHECK_OK(expr_value_push(list, list));
    CHECK_OK(expr_value_push(list, expr_value_at(expr_value_at(list, 1), 0)));
    expr_value *copy = expr_value_copy(list), *part = expr_value_copy(expr_value_at(list, 1));
    for (int more = 0; more < 100; more++) CHECK_OK(expr_value_push(list, expr_value_at(list, 0)));
    CHECK(expr_value_len(list) == 103 && expr_value_at(list, 102) && !expr_value_at(list, 103));
    CHECK(!expr_value_at(list, SIZE_MAX) && !expr_value_key_at(list, 0));
    expr_value_free(list);
    READS(copy, "[\"a\", [\"a\"], \"a\"]");
    READS(part, "[\"a\"]");
}

static void a_map_keeps_its_order(void) {
    expr_value *map = expr_value_new_map();
    insert_owned(map, expr_value_new_string("z", -1), expr_value_new_int(1));
    insert_owned(map, expr_value_new_int(5), expr_value_new_int(2));
    insert_owned(map, expr_value_new_float(0.5), expr_value_new_int(3));
    insert_owned(map, expr_value_new_string("z", -1), expr_value_new_int(4));
    CHECK(expr_value_len(map) == 3 && !expr_value_at(map, 3) && !expr_value_key_at(map, 3));
    CHECK_TEXT(expr_value_string(expr_value_key_at(map, 0), NULL), "z");
    CHECK(expr_value_int(expr_value_at(map, 0)) == 4 && expr_value_int(expr_value_key_at(map, 1)) == 5);
    CHECK_NUMBER(expr_value_float(expr_value_key_at(map, 2)), 0.5);
    CHECK_OK(expr_value_insert(map, expr_value_key_at(map, 1), map));
    CHECK(expr_value_len(map) == 3 && expr_value_int(expr_value_at(expr_value_at(map, 1), 1)) == 2);
    expr_value_free(map);
}

static void a_result_outlives_its_context_and_changes_alone(void) {
    expr_ctx *ctx = new_context();
    expr_value *orc = value_of(ctx, "orc = {hp: 3, tags: ['big', none]}");
    insert_owned(orc, expr_value_new_string("hp", -1), expr_value_new_int(0));
    GIVES(eval(ctx, "orc.hp"), 3);
    expr_free(ctx);
    CHECK(expr_value_type(orc) == EXPR_MAP && expr_value_len(orc) == 2);
    READS(expr_value_copy(expr_value_at(orc, 1)), "[\"big\", none]");
    expr_value_free(orc);
}

void value_tests(void) {
    RUN(each_type_answers_only_its_own_accessors);
    RUN(numbers_keep_every_bit_and_print_shortest);
    RUN(strings_are_copied_and_must_be_utf8);
    RUN(a_list_takes_copies_even_of_itself);
    RUN(a_map_keeps_its_order);
    RUN(a_result_outlives_its_context_and_changes_alone);
}
