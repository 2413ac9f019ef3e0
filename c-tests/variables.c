/* Variables, constants and bound memory. */
#include "suite.h"

static void variables_hold_any_value(void) {
    expr_ctx *ctx = new_context();
    expr_value *value = expr_value_new_list();
    CHECK_OK(expr_set_var(ctx, "x", -0.0));
    GIVES(variable(ctx, "x"), -0.0);
    CHECK_OK(expr_set_var_value(ctx, "x", value));
    CHECK_OK(expr_value_push(value, value));
    READS(value, "[[]]");
    FAILS(variable(ctx, "x"), EXPR_ERR_TYPE);
    CHECK_OK(expr_get_var_value(ctx, "x", &value));
    READS(value, "[]");
    value = NULL;
    FAILS(variable(ctx, "y"), EXPR_ERR_UNKNOWN_NAME);
    CHECK_STATUS(expr_get_var_value(ctx, "y", &value), EXPR_ERR_UNKNOWN_NAME);
    CHECK(value == NULL);
    expr_free(ctx);
}

static void names_follow_the_dialect(void) {
    expr_ctx *ctx = new_context();
    CHECK_OK(expr_set_var(ctx, "target.armour", 5));
    CHECK_OK(expr_set_var(ctx, "caf\xc3\xa9", 2));
    GIVES(eval(ctx, "target.armour * cafe\xcc\x81"), 10);
    GIVES(variable(ctx, "cafe\xcc\x81"), 2);
    FAILS(variable(ctx, "Target.armour"), EXPR_ERR_UNKNOWN_NAME);
    CHECK_STATUS(expr_set_var(ctx, "\xff", 1), EXPR_ERR_ARGUMENT);
    expr_free(ctx);
}

static void an_integer_that_a_double_cannot_hold_is_refused(void) {
    expr_ctx *ctx = new_context();
    expr_value *exact = expr_value_new_int(INT64_C(1) << 53),
               *inexact = expr_value_new_int((INT64_C(1) << 53) + 1);
    expr_value *list = expr_value_new_list(), *highest = expr_value_new_int(INT64_MAX);
    CHECK_OK(expr_value_push(list, inexact));
    CHECK_OK(expr_set_var_value(ctx, "id", exact));
    CHECK_STATUS(expr_set_var_value(ctx, "id", inexact), EXPR_ERR_OVERFLOW);
    CHECK_STATUS(expr_set_var_value(ctx, "id", highest), EXPR_ERR_OVERFLOW);
    CHECK_STATUS(expr_set_const_value(ctx, "id", list), EXPR_ERR_OVERFLOW);
    GIVES(eval(ctx, "id += 0"), 0x1p53);
    expr_value_free(exact);
    expr_value_free(inexact);
    expr_value_free(highest);
    expr_value_free(list);
    expr_free(ctx);
}

static void a_program_follows_its_variable_through_every_change(void) {
    expr_ctx *ctx = new_context();
    double wide = 3, other = 4;
    float narrow = 5;
    int32_t whole = 6;
    CHECK_OK(expr_set_var(ctx, "x", 1));
    expr_program *program = compile(ctx, "x + x");
    GIVES(run(program), 2);
    CHECK_OK(expr_bind_var(ctx, "x", &wide));
    GIVES(run(program), 6);
    CHECK_OK(expr_bind_var(ctx, "x", &other));
    GIVES(run(program), 8);
    CHECK_OK(expr_bind_var_f32(ctx, "x", &narrow));
    GIVES(run(program), 10);
    CHECK_OK(expr_bind_var_i32(ctx, "x", &whole));
    GIVES(run(program), 12);
    CHECK_OK(expr_remove_var(ctx, "x"));
    FAILS(run(program), EXPR_ERR_UNKNOWN_NAME);
    CHECK_STATUS(expr_remove_var(ctx, "x"), EXPR_ERR_UNKNOWN_NAME);

    expr_value *value = NULL;
    READS(value_of(ctx, "x = 'ab'"), "ab");
    FAILS(run(program), EXPR_ERR_TYPE);
    CHECK_OK(expr_run_value(program, &value));
    READS(value, "abab");
    CHECK_OK(expr_set_var(ctx, "x", 7));
    GIVES(run(program), 14);
    CHECK_OK(expr_set_const(ctx, "x", 8));
    GIVES(run(program), 16);
    CHECK_OK(expr_set_const(ctx, "x", 9));
    GIVES(run(program), 18);
    CHECK(wide == 3 && other == 4 && narrow == 5 && whole == 6);
    expr_program_free(program);
    expr_free(ctx);
}

static void a_program_survives_a_growing_context(void) {
    expr_ctx *ctx = new_context();
    CHECK_OK(expr_set_var(ctx, "x", 1));
    expr_program *program = compile(ctx, "x += 1");
    GIVES(run(program), 2);
    for (int index = 0; index < 2000; index++) {
        char name[16];
        snprintf(name, sizeof name, "v%d", index);
        CHECK_OK(expr_set_var(ctx, name, index));
    }
    GIVES(run(program), 3);
    GIVES(eval(ctx, "x + v1999"), 2002);
    expr_program_free(program);
    expr_free(ctx);
}

static void bound_memory_is_read_and_written_in_place(void) {
    expr_ctx *ctx = new_context();
    double hp = 10;
    expr_value *text = expr_value_new_string("a", -1), *four = expr_value_new_int(4);
    CHECK_OK(expr_bind_var(ctx, "hp", &hp));
    GIVES(eval(ctx, "hp -= 3"), 7);
    CHECK_NUMBER(hp, 7);
    CHECK_OK(expr_set_var(ctx, "hp", 5));
    CHECK_NUMBER(hp, 5);
    CHECK_OK(expr_set_var_value(ctx, "hp", four));
    CHECK_STATUS(expr_set_var_value(ctx, "hp", text), EXPR_ERR_TYPE);
    FAILS(eval(ctx, "hp = 'a'; 1"), EXPR_ERR_TYPE);
    CHECK_NUMBER(hp, 4);
    hp = 2;
    CHECK_OK(expr_bind_var(ctx, "hp", NULL));
    hp = 99;
    GIVES(eval(ctx, "hp += 1"), 3);
    CHECK_NUMBER(hp, 99);
    expr_value_free(text);
    expr_value_free(four);
    expr_free(ctx);
}

static void two_names_may_share_an_address(void) {
    expr_ctx *ctx = new_context();
    double shared = 1;
    CHECK_OK(expr_bind_var(ctx, "a", &shared));
    CHECK_OK(expr_bind_var(ctx, "b", &shared));
    GIVES(eval(ctx, "let before = b * 2; a = 5; before + b * 2"), 12);
    expr_program *program = compile(ctx, "a * 2 + b");
    CHECK_OK(expr_run(program, &shared));
    CHECK_NUMBER(shared, 15);
    expr_program_free(program);
    expr_free(ctx);
}

static void a_bound_float_rounds(void) {
    expr_ctx *ctx = new_context();
    float cells[] = {1, 0, 3};
    CHECK_OK(expr_bind_var_f32(ctx, "f", &cells[1]));
    GIVES(eval(ctx, "f = 0.1; f"), (double)0.1f);
    CHECK_OK(expr_set_var(ctx, "f", 16777217));
    CHECK(cells[0] == 1 && cells[1] == 16777216 && cells[2] == 3);
    GIVES(eval(ctx, "f = -1e300; f"), -INFINITY);
    CHECK_OK(expr_bind_var_f32(ctx, "f", NULL));
    cells[1] = 0;
    GIVES(variable(ctx, "f"), -INFINITY);
    expr_free(ctx);
}

static void a_bound_integer_truncates_or_overflows(void) {
    expr_ctx *ctx = new_context();
    int32_t cells[] = {1, 0, 3};
    const double fitting[] = {2.9, -2.9, -0.5, 2147483647.9, -2147483648.9};
    const double unfitting[] = {2147483648.0, -2147483649.0, INFINITY, NAN};
    CHECK_OK(expr_bind_var_i32(ctx, "i", &cells[1]));
    CHECK_OK(expr_set_var(ctx, "x", 0));
    expr_program *store = compile(ctx, "i = x; i");
    for (size_t index = 0; index < COUNT(fitting); index++) {
        CHECK_OK(expr_set_var(ctx, "x", fitting[index]));
        GIVES(run(store), (int32_t)fitting[index]);
        CHECK(cells[1] == (int32_t)fitting[index]);
    }
    CHECK_OK(expr_set_var(ctx, "i", 2.5));
    for (size_t index = 0; index < COUNT(unfitting); index++) {
        CHECK_OK(expr_set_var(ctx, "x", unfitting[index]));
        FAILS(run(store), EXPR_ERR_OVERFLOW);
        CHECK_STATUS(expr_set_var(ctx, "i", unfitting[index]), EXPR_ERR_OVERFLOW);
    }
    CHECK(cells[0] == 1 && cells[1] == 2 && cells[2] == 3);
    CHECK_OK(expr_bind_var_i32(ctx, "i", NULL));
    GIVES(eval(ctx, "i += 0.5; i"), 2.5);
    expr_program_free(store);
    expr_free(ctx);
}

static void only_the_host_changes_a_constant(void) {
    expr_ctx *ctx = new_context();
    double bound = 1;
    expr_value *levels = value_of(ctx, "[10, 20]");
    CHECK_OK(expr_bind_var(ctx, "g", &bound));
    expr_program *earlier = compile(ctx, "g = 2");
    CHECK_OK(expr_set_const(ctx, "g", 9.5));
    CHECK_OK(expr_set_const_value(ctx, "levels", levels));
    FAILS(run(earlier), EXPR_ERR_READ_ONLY);
    FAILS(eval(ctx, "g += 1"), EXPR_ERR_READ_ONLY);
    FAILS(eval(ctx, "levels[0] = 1"), EXPR_ERR_READ_ONLY);
    CHECK_STATUS(expr_set_var(ctx, "g", 1), EXPR_ERR_READ_ONLY);
    CHECK_STATUS(expr_set_var_value(ctx, "g", levels), EXPR_ERR_READ_ONLY);
    CHECK_STATUS(expr_bind_var(ctx, "g", &bound), EXPR_ERR_READ_ONLY);
    expr_value_free(levels);
    GIVES(variable(ctx, "g"), 9.5);
    GIVES(eval(ctx, "g + levels[1]"), 29.5);
    CHECK_OK(expr_get_var_value(ctx, "levels", &levels));
    READS(levels, "[10, 20]");
    CHECK_OK(expr_remove_var(ctx, "g"));
    GIVES(run(earlier), 2);
    CHECK_NUMBER(bound, 1);
    expr_program_free(earlier);
    expr_free(ctx);
}

void variable_tests(void) {
    RUN(variables_hold_any_value);
    RUN(names_follow_the_dialect);
    RUN(an_integer_that_a_double_cannot_hold_is_refused);
    RUN(a_program_follows_its_variable_through_every_change);
    RUN(a_program_survives_a_growing_context);
    RUN(bound_memory_is_read_and_written_in_place);
    RUN(two_names_may_share_an_address);
    RUN(a_bound_float_rounds);
    RUN(a_bound_integer_truncates_or_overflows);
    RUN(only_the_host_changes_a_constant);
}
