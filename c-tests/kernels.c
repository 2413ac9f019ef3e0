/* Kernels, one call at a time. */
#include "suite.h"

static expr_status status_of_making(expr_ctx *ctx, const char *source) {
    expr_kernel *kernel = NULL;
    const expr_status status = expr_kernel_new(ctx, source, -1, NULL, 0, &kernel);
    CHECK((kernel != NULL) == (status == EXPR_OK));
    expr_kernel_free(kernel);
    return status;
}

static void arguments_go_to_parameters_in_order(void) {
    expr_ctx *ctx = new_context();
    const char *params[] = {"b", "unused", "pi", "target.hp"};
    double args[] = {1, 2, 3, 4}, out = 0;
    expr_kernel *kernel = NULL, *constant = NULL;
    CHECK_OK(expr_set_var(ctx, "b", 9));
    CHECK_OK(expr_kernel_new(ctx, "b = b * 100; b + pi * 10 + target.hp junk", 36, params, COUNT(params),
                             &kernel));
    CHECK_OK(expr_kernel_call(kernel, args, &out));
    CHECK(out == 134 && args[0] == 1);
    CHECK_OK(expr_kernel_call(kernel, args, &args[3]));
    CHECK_NUMBER(args[3], 134);
    CHECK_OK(expr_kernel_new(ctx, "b", -1, NULL, 0, &constant));
    CHECK_OK(expr_kernel_call(constant, NULL, &out));
    CHECK_NUMBER(out, 9);
    FAILS(variable(ctx, "unused"), EXPR_ERR_UNKNOWN_NAME);
    expr_kernel_free(kernel);
    expr_kernel_free(constant);
    expr_free(ctx);
}

static void it_copies_what_it_uses(void) {
    expr_ctx *ctx = new_context();
    double bound = 1, host = 2, other = 0;
    CHECK_OK(expr_bind_var(ctx, "bound", &bound));
    CHECK_OK(expr_set_fn(ctx, "host", 0, 0, EXPR_PURE, read_user, &host, NULL));
    READS(value_of(ctx, "table = [10, 20]; deep = 100; fn script() = deep"), "none");
    expr_kernel *kernel = kernel_of_x(ctx, "bound + host() + table[x] + script()");
    bound = 0;
    CHECK_OK(expr_set_fn(ctx, "host", 0, 0, EXPR_PURE, read_user, &other, NULL));
    READS(value_of(ctx, "table[1] = 0; deep = 0; fn script() = 0"), "none");
    GIVES(call(kernel, 1), 123);
    FAILS(call(kernel, 2), EXPR_ERR_INDEX);
    CHECK_TEXT(expr_error_message(ctx), "");
    expr_kernel_free(kernel);
    expr_free(ctx);
}

static void what_it_changes_is_private_to_one_call(void) {
    expr_ctx *ctx = new_context();
    double total = 10;
    CHECK_OK(expr_bind_var(ctx, "total", &total));
    READS(value_of(ctx, "bag = [1]"), "[1]");
    expr_kernel *numeric = kernel_of_x(ctx, "fn add(n) { total += n }; add(x); fresh = add(x); total");
    expr_kernel *dynamic = kernel_of_x(ctx, "bag[0] += x; bag[0]"),
                *unset = kernel_of_x(ctx, "if x { made = x }; made");
    for (int turn = 0; turn < 2; turn++) {
        GIVES(call(numeric, 1), 12);
        GIVES(call(dynamic, 1), 2);
        GIVES(call(unset, 1), 1);
        FAILS(call(unset, 0), EXPR_ERR_UNKNOWN_NAME);
    }
    CHECK_NUMBER(total, 10);
    GIVES(eval(ctx, "bag[0]"), 1);
    FAILS(variable(ctx, "fresh"), EXPR_ERR_UNKNOWN_NAME);
    FAILS(eval(ctx, "add(1)"), EXPR_ERR_UNKNOWN_NAME);
    expr_kernel_free(numeric);
    expr_kernel_free(dynamic);
    expr_kernel_free(unset);
    expr_free(ctx);
}

static void it_must_be_pure_and_give_a_number(void) {
    expr_ctx *ctx = new_context();
    CHECK_OK(expr_set_fn(ctx, "impure", 1, 1, 0, fail_if_positive, NULL, NULL));
    READS(value_of(ctx, "fn luck() = roll(1, 6); fn indirect() = impure(0)"), "none");
    CHECK_STATUS(status_of_making(ctx, "random()"), EXPR_ERR_READ_ONLY);
    CHECK_STATUS(status_of_making(ctx, "luck()"), EXPR_ERR_READ_ONLY);
    CHECK_STATUS(status_of_making(ctx, "impure(0)"), EXPR_ERR_READ_ONLY);
    CHECK_STATUS(status_of_making(ctx, "indirect()"), EXPR_ERR_READ_ONLY);
    CHECK_STATUS(status_of_making(ctx, "1 +"), EXPR_ERR_SYNTAX);
    CHECK_STATUS(status_of_making(ctx, "stranger"), EXPR_ERR_UNKNOWN_NAME);
    CHECK_CONTAINS(expr_error_message(ctx), "stranger");
    expr_kernel *kernel = kernel_of_x(ctx, "x ? 'text' : len(str(x))");
    GIVES(call(kernel, 0), 1);
    FAILS(call(kernel, 1), EXPR_ERR_TYPE);
    expr_kernel_free(kernel);
    expr_free(ctx);
}

static void only_what_cannot_fail_has_a_bare_function(void) {
    const struct {
        const char *source;
        bool cannot_fail;
    } cases[] = {
        {"x / 3 + sin(x)", true},
        {"let y = x * x; y > 2 ? sqrt(y) : half(x)", true},
        {"let y = x; while y < 9 { y += 1 }; y", false},
        {"fact(x)", false},
        {"cast(-x)", false},
        {"x & 1", false},
        {"[1, 2, 3, 4][x]", false},
    };
    expr_kernel *kernels[COUNT(cases)];
    expr_ctx *ctx = new_context();
    CHECK_OK(expr_set_fn(ctx, "cast", 1, 1, EXPR_PURE, fail_if_positive, NULL, NULL));
    READS(value_of(ctx, "fn half(n) = n / 2; fn fact(n) = n < 2 ? 1 : n * fact(n - 1)"), "none");
    for (size_t index = 0; index < COUNT(cases); index++)
        kernels[index] = kernel_of_x(ctx, cases[index].source);
    expr_free(ctx);
    for (size_t index = 0; index < COUNT(cases); index++) {
        const expr_bare_fn function = expr_kernel_function(kernels[index]);
        const bool expected = cases[index].cannot_fail && numeric_tier() == EXPR_TIER_MACHINE_CODE;
        check_true((function != NULL) == expected, cases[index].source, __FILE__, __LINE__);
        for (double x = 0; function && x < 4; x++) GIVES(call(kernels[index], x), function(&x));
        expr_value *listing = expr_kernel_listing(kernels[index]);
        expr_kernel_free(kernels[index]);
        size_t length = 0;
        CHECK(expr_value_string(listing, &length) && length > 0);
        expr_value_free(listing);
    }
}

void kernel_tests(void) {
    RUN(arguments_go_to_parameters_in_order);
    RUN(it_copies_what_it_uses);
    RUN(what_it_changes_is_private_to_one_call);
    RUN(it_must_be_pure_and_give_a_number);
    RUN(only_what_cannot_fail_has_a_bare_function);
}
