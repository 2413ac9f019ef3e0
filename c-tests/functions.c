/* Host functions: their arguments, their failures and their user data. */
#include "suite.h"

/* Reads its arguments as decimal digits, so that their order shows. */
static double digits(void *user, const double *args, size_t count) {
    (void)user;
    double number = 0;
    for (size_t index = 0; index < count; index++) number = number * 10 + args[index];
    return number;
}

static double tick(void *user, const double *args, size_t count) {
    (void)args, (void)count;
    return ++*(double *)user;
}

static double fail_with_user(void *user, const double *args, size_t count) {
    (void)args, (void)count;
    expr_fail(user);
    return 1;
}

static expr_value *pack(void *user, const expr_value *const *args, size_t count) {
    (void)user;
    expr_value *list = expr_value_new_list();
    for (size_t index = 0; index < count; index++) CHECK_OK(expr_value_push(list, args[index]));
    return list;
}

/* With no argument it fails without a word, with one it says why, and with two it returns a value too. */
static expr_value *refuse(void *user, const expr_value *const *args, size_t count) {
    (void)user;
    if (count > 0) expr_fail(expr_value_string(args[0], NULL));
    return count > 1 ? expr_value_copy(args[1]) : NULL;
}

static expr_value *copy_user(void *user, const expr_value *const *args, size_t count) {
    (void)args, (void)count;
    return expr_value_copy(user);
}

static void free_value(void *user) { expr_value_free(user); }

static void arguments_are_counted_and_checked(void) {
    expr_ctx *ctx = new_context();
    CHECK_OK(expr_set_fn(ctx, "few", 1, 2, 0, digits, NULL, NULL));
    CHECK_OK(expr_set_fn(ctx, "many", 0, EXPR_VARIADIC, 0, digits, NULL, NULL));
    GIVES(eval(ctx, "few(1) + few(2, 3)"), 24);
    FAILS(eval(ctx, "0 ? few() : 1"), EXPR_ERR_ARITY);
    FAILS(eval(ctx, "0 ? few(1, 2, 3) : 1"), EXPR_ERR_ARITY);
    FAILS(eval(ctx, "few('1')"), EXPR_ERR_TYPE);
    FAILS(eval(ctx, "few([1])"), EXPR_ERR_TYPE);
    GIVES(eval(ctx, "many()"), 0);
    GIVES(eval(ctx, "many(1, 2, many(3), 4, 5, 6, 7, 8, 9, few(0, 0), 1, 2)"), 123456789012);
    expr_free(ctx);
}

static void an_impure_function_is_called_each_time_and_in_order(void) {
    expr_ctx *ctx = new_context();
    double ticks = 0;
    CHECK_OK(expr_set_fn(ctx, "tick", 0, 0, 0, tick, &ticks, NULL));
    expr_program *program = compile(ctx, "tick(); 0 and tick(); tick() * 10 + tick() + (0 ? tick() : 0)");
    CHECK_NUMBER(ticks, 0);
    GIVES(run(program), 23);
    GIVES(run(program), 56);
    expr_program_free(program);
    expr_free(ctx);
}

static void a_function_can_be_replaced_and_removed(void) {
    expr_ctx *ctx = new_context();
    double one = 1, two = 2;
    CHECK_OK(expr_set_var(ctx, "use", 1));
    CHECK_OK(expr_set_fn(ctx, "f", 0, 0, EXPR_PURE, read_user, &one, NULL));
    expr_program *program = compile(ctx, "use ? f() : -1");
    GIVES(run(program), 1);
    CHECK_OK(expr_set_fn(ctx, "f", 0, 0, 0, read_user, &two, NULL));
    GIVES(run(program), 2);
    CHECK_OK(expr_set_value_fn(ctx, "f", 0, 0, 0, copy_user, expr_value_new_int(3), free_value));
    GIVES(run(program), 3);
    READS(value_of(ctx, "fn f() = 4"), "none");
    GIVES(run(program), 4);
    CHECK_OK(expr_set_fn(ctx, "f", 1, 1, 0, fail_if_positive, NULL, NULL));
    FAILS(run(program), EXPR_ERR_ARITY);
    CHECK_OK(expr_remove_fn(ctx, "f"));
    FAILS(run(program), EXPR_ERR_UNKNOWN_NAME);
    CHECK_OK(expr_set_var(ctx, "use", 0));
    GIVES(run(program), -1);
    CHECK_STATUS(expr_remove_fn(ctx, "f"), EXPR_ERR_UNKNOWN_NAME);
    CHECK_STATUS(expr_remove_fn(ctx, "sin"), EXPR_ERR_UNKNOWN_NAME);
    expr_program_free(program);
    expr_free(ctx);
}

static void a_failure_stops_the_run_at_once(void) {
    expr_ctx *ctx = new_context();
    double ticks = 0;
    CHECK_OK(expr_set_fn(ctx, "cast", 1, 1, 0, fail_if_positive, NULL, NULL));
    CHECK_OK(expr_set_fn(ctx, "tick", 0, 0, 0, tick, &ticks, NULL));
    CHECK_OK(expr_set_fn(ctx, "mute", 0, 0, 0, fail_with_user, NULL, NULL));
    CHECK_OK(expr_set_fn(ctx, "garbled", 0, 0, 0, fail_with_user, "one\ntwo \xff", NULL));
    FAILS(eval(ctx, "for i in range(-2, 5) { cast(i); tick() }; 0"), EXPR_ERR_HOST);
    CHECK_CONTAINS(expr_error_message(ctx), "out of mana");
    CHECK_NUMBER(ticks, 3);
    GIVES(eval(ctx, "cast(-1)"), -1);
    FAILS(eval(ctx, "mute()"), EXPR_ERR_HOST);
    CHECK_CONTAINS(expr_error_message(ctx), "mute");
    FAILS(eval(ctx, "garbled()"), EXPR_ERR_HOST);
    CHECK(strpbrk(expr_error_message(ctx), "\n\xff") == NULL);
    expr_fail("outside any callback");
    GIVES(eval(ctx, "cast(-2)"), -2);
    expr_free(ctx);
}

static void a_pure_function_fails_only_where_it_is_reached(void) {
    expr_ctx *ctx = new_context();
    CHECK_OK(expr_set_fn(ctx, "cast", 1, 1, EXPR_PURE, fail_if_positive, NULL, NULL));
    expr_kernel *kernel = kernel_of_x(ctx, "x ? cast(1) : 5");
    GIVES(call(kernel, 0), 5);
    FAILS(call(kernel, 1), EXPR_ERR_HOST);
    FAILS(eval(ctx, "cast(1); 5"), EXPR_ERR_HOST);
    expr_kernel_free(kernel);
    expr_free(ctx);
}

static void a_function_over_values_takes_and_gives_any_type(void) {
    expr_ctx *ctx = new_context();
    CHECK_OK(expr_set_value_fn(ctx, "pack", 0, EXPR_VARIADIC, EXPR_PURE, pack, NULL, NULL));
    CHECK_OK(expr_set_value_fn(ctx, "refuse", 0, 2, 0, refuse, NULL, NULL));
    CHECK_OK(expr_set_value_fn(ctx, "huge", 0, 0, 0, copy_user, expr_value_new_int(INT64_MAX), free_value));
    READS(value_of(ctx, "pack(1, 'a', [none], pack())"), "[1, \"a\", [none], []]");
    expr_kernel *kernel = kernel_of_x(ctx, "sum(pack(x, 2))");
    GIVES(call(kernel, 3), 5);
    CHECK(expr_kernel_tier(kernel) == EXPR_TIER_INTERPRETER);
    FAILS(eval(ctx, "refuse()"), EXPR_ERR_HOST);
    FAILS(eval(ctx, "refuse('no gold')"), EXPR_ERR_HOST);
    CHECK_CONTAINS(expr_error_message(ctx), "no gold");
    FAILS(eval(ctx, "refuse('no wood', [1])"), EXPR_ERR_HOST);
    CHECK_CONTAINS(expr_error_message(ctx), "no wood");
    FAILS(eval(ctx, "refuse(1, 2, 3)"), EXPR_ERR_ARITY);
    FAILS(eval(ctx, "huge()"), EXPR_ERR_OVERFLOW);
    expr_kernel_free(kernel);
    expr_free(ctx);
}

static void a_refused_function_destroys_its_data(void) {
    expr_ctx *ctx = new_context();
    const struct {
        expr_ctx *ctx;
        const char *name;
        int32_t min_args, max_args;
        uint32_t flags;
    } cases[] = {{NULL, "f", 0, 0, 0}, {ctx, NULL, 0, 0, 0}, {ctx, "\xff", 0, 0, 0}, {ctx, "f", 2, 1, 0},
                 {ctx, "f", -1, 1, 0}, {ctx, "f", 0, -2, 0}, {ctx, "f", 0, 0, 2}};
    double destroyed = 0;
    for (size_t index = 0; index < COUNT(cases); index++) {
        CHECK_STATUS(expr_set_fn(cases[index].ctx, cases[index].name, cases[index].min_args,
                                 cases[index].max_args, cases[index].flags, digits, &destroyed,
                                 count_destruction),
                     EXPR_ERR_ARGUMENT);
        CHECK_STATUS(expr_set_value_fn(cases[index].ctx, cases[index].name, cases[index].min_args,
                                       cases[index].max_args, cases[index].flags, pack, &destroyed,
                                       count_destruction),
                     EXPR_ERR_ARGUMENT);
        CHECK_NUMBER(destroyed, 2.0 * (index + 1));
    }
    destroyed = 0;
    CHECK_STATUS(expr_set_fn(ctx, "f", 0, 0, 0, NULL, &destroyed, count_destruction), EXPR_ERR_ARGUMENT);
    CHECK_STATUS(expr_set_value_fn(ctx, "f", 0, 0, 0, NULL, &destroyed, count_destruction),
                 EXPR_ERR_ARGUMENT);
    FAILS(eval(ctx, "f()"), EXPR_ERR_UNKNOWN_NAME);
    expr_free(ctx);
    CHECK_NUMBER(destroyed, 2);
}

static void data_is_destroyed_when_nothing_holds_it(void) {
    expr_ctx *ctx = new_context();
    double replaced = 0, removed = 0, last = 0;
    CHECK_OK(expr_set_fn(ctx, "f", 0, 0, 0, read_user, &replaced, count_destruction));
    GIVES(eval(ctx, "f()"), 0);
    CHECK_OK(expr_set_fn(ctx, "f", 0, 0, 0, read_user, &removed, count_destruction));
    CHECK(replaced == 1 && removed == 0);
    GIVES(eval(ctx, "f()"), 0);
    CHECK_OK(expr_remove_fn(ctx, "f"));
    CHECK_NUMBER(removed, 1);
    CHECK_OK(expr_set_value_fn(ctx, "f", 0, 0, 0, pack, &last, count_destruction));
    expr_free(ctx);
    CHECK(replaced == 1 && removed == 1 && last == 1);
}

void function_tests(void) {
    RUN(arguments_are_counted_and_checked);
    RUN(an_impure_function_is_called_each_time_and_in_order);
    RUN(a_function_can_be_replaced_and_removed);
    RUN(a_failure_stops_the_run_at_once);
    RUN(a_pure_function_fails_only_where_it_is_reached);
    RUN(a_function_over_values_takes_and_gives_any_type);
    RUN(a_refused_function_destroys_its_data);
    RUN(data_is_destroyed_when_nothing_holds_it);
}
