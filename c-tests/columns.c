/* Kernels over columns. */
#include "suite.h"

/* On each side of the widths of vectors, of unrolled loops and of likely blocks. */
static const size_t row_counts[] = {0,  1,  2,  3,  4,   5,   7,   8,   9,   15,  16,   17,  31,
                                    33, 63, 64, 65, 127, 129, 255, 256, 257, 513, 1025, 2051};

enum { FILLER = 0x5A };

typedef enum { PACKED, MISALIGNED, SPACED, BACKWARD, REPEATED, LAYOUTS } Layout;

/* A column in a heap block of just its size, so that a memory checker sees any access beyond it. */
typedef struct {
    unsigned char *block;
    size_t size;
    expr_output cells;
} Column;

static size_t cell_size(int32_t type) { return type == EXPR_F64 ? sizeof(double) : sizeof(float); }

static Column new_column(size_t rows, int32_t type, Layout layout) {
    const size_t cell = cell_size(type), lead = layout == MISALIGNED;
    const size_t stride = layout == SPACED ? 2 * cell + 3 : layout == REPEATED ? 0 : cell;
    const size_t last = rows ? (rows - 1) * stride : 0, size = lead + last + cell;
    unsigned char *block = memset(malloc(size), FILLER, size);
    if (layout == BACKWARD) return (Column){block, size, {block + last, -(ptrdiff_t)stride, type}};
    return (Column){block, size, {block + lead, (ptrdiff_t)stride, type}};
}

static Column copy_column(Column column) {
    Column copy = column;
    copy.block = memcpy(malloc(column.size), column.block, column.size);
    copy.cells.data = copy.block + ((unsigned char *)column.cells.data - column.block);
    return copy;
}

typedef union {
    double f64;
    float f32;
    int32_t i32;
} Cell;

static void *cell_at(Column column, size_t row) {
    return (char *)column.cells.data + (ptrdiff_t)row * column.cells.stride;
}

static void store(Column column, size_t row, double value) {
    Cell cell = {.f64 = value};
    if (column.cells.type == EXPR_F32) cell.f32 = (float)value;
    if (column.cells.type == EXPR_I32) cell.i32 = (int32_t)value;
    memcpy(cell_at(column, row), &cell, cell_size(column.cells.type));
}

static double load(Column column, size_t row) {
    Cell cell;
    memcpy(&cell, cell_at(column, row), cell_size(column.cells.type));
    if (column.cells.type == EXPR_I32) return cell.i32;
    return column.cells.type == EXPR_F32 ? cell.f32 : cell.f64;
}

static Column filled_column(size_t rows, int32_t type, Layout layout, double start, double step) {
    const Column column = new_column(rows, type, layout);
    for (size_t row = 0; row < rows; row++) store(column, row, start + step * (double)row);
    return column;
}

static expr_input as_input(Column column) {
    return (expr_input){column.cells.data, column.cells.stride, column.cells.type};
}

/* Maps a kernel of one or two parameters. The output's block, gaps included, must end up as it would by
 * calling the kernel on each row before `failing_row`. */
static void check_map(const expr_kernel *kernel, size_t rows, Column x, Column y, Column output,
                      expr_status status, size_t failing_row) {
    const Column wanted = copy_column(output);
    for (size_t row = 0; row < rows && row < failing_row; row++) {
        double args[] = {load(x, row), load(y, row)}, result = 0;
        CHECK_OK(expr_kernel_call(kernel, args, &result));
        store(wanted, row, result);
    }
    const expr_input inputs[] = {as_input(x), as_input(y)};
    size_t failed_row = SIZE_MAX;
    CHECK_STATUS(expr_kernel_map(kernel, rows, inputs, &output.cells, &failed_row), status);
    CHECK(failed_row == failing_row);
    CHECK(memcmp(output.block, wanted.block, output.size) == 0);
    free(wanted.block);
}

static expr_kernel *kernel_of_x_and_y(const char *source) {
    expr_ctx *ctx = new_context();
    const char *params[] = {"x", "y"};
    expr_kernel *kernel = NULL;
    CHECK_OK(expr_set_fn(ctx, "cast", 1, 1, EXPR_PURE, fail_if_positive, NULL, NULL));
    CHECK_OK(expr_set_option(ctx, "strict_math", strstr(source, "# strict") != NULL));
    check_status(expr_kernel_new(ctx, source, -1, params, 2, &kernel), EXPR_OK, source, __FILE__, __LINE__);
    expr_free(ctx);
    return kernel;
}

static void every_length_gives_what_calls_give(void) {
    const char *sources[] = {
        "x * y + 0.1",
        "y",
        "7",
        "x > 0 ? sqrt(x) * sin(y) : min(x, y) ^ 3",
        "let n = 0; while n < x % 3 { n += 1 }; n + y",
        "cast(-abs(x)) + y",
        "sum([x, y])",
    };
    for (size_t source = 0; source < COUNT(sources); source++) {
        expr_kernel *kernel = kernel_of_x_and_y(sources[source]);
        if (source == 0) CHECK(expr_kernel_map_tier(kernel) == EXPR_TIER_COLUMNS);
        for (size_t count = 0; count < COUNT(row_counts); count++) {
            const size_t rows = row_counts[count];
            const Column x = filled_column(rows, EXPR_F64, PACKED, -2.3, 0.7),
                         y = filled_column(rows, EXPR_F64, PACKED, 5, -0.3);
            const Column output = new_column(rows, EXPR_F64, PACKED);
            check_map(kernel, rows, x, y, output, EXPR_OK, SIZE_MAX);
            free(x.block), free(y.block), free(output.block);
        }
        expr_kernel_free(kernel);
    }
}

static void every_type_and_layout_gives_what_calls_give(void) {
    expr_kernel *kernel = kernel_of_x_and_y("x * 1.1 - y");
    const size_t rows = 269;
    for (int input = 0; input < 3 * LAYOUTS; input++) {
        const Column x = filled_column(rows, input % 3, (Layout)(input / 3), -50.3, 0.7);
        for (int result = 0; result < 3 * REPEATED; result++) {
            const Column y =
                filled_column(rows, (input + result) % 3, (Layout)((input + result) % LAYOUTS), 9, 1.3);
            const Column output = new_column(rows, result % 3, (Layout)(result / 3));
            check_map(kernel, rows, x, y, output, EXPR_OK, SIZE_MAX);
            free(y.block), free(output.block);
        }
        free(x.block);
    }
    expr_kernel_free(kernel);
}

static void the_output_may_be_an_input(void) {
    expr_kernel *kernel = kernel_of_x_and_y("x * 2 + y + x");
    for (size_t count = 0; count < COUNT(row_counts); count++) {
        for (int form = 0; form < 3 * REPEATED; form++) {
            const Column both = filled_column(row_counts[count], form % 3, (Layout)(form / 3), -9.5, 1.25);
            check_map(kernel, row_counts[count], both, both, both, EXPR_OK, SIZE_MAX);
            free(both.block);
        }
    }
    expr_kernel_free(kernel);
}

static void special_numbers_pass_through(void) {
    const double specials[] = {NAN, INFINITY, -INFINITY, 0.0, -0.0, 5e-324, -1e308, 1, -2.5};
    const char *sources[] = {
        "x / y", "min(x, y)",    "max(x, y)", "x < y ? -x : x * 0", "round(x) + (x != y)",
        "x % y", "x ? y : not y"};
    enum { ROWS = COUNT(specials) * COUNT(specials) };
    double x[ROWS], y[ROWS], results[ROWS];
    for (size_t row = 0; row < ROWS; row++)
        x[row] = specials[row / COUNT(specials)], y[row] = specials[row % COUNT(specials)];
    const expr_input inputs[] = {{x, sizeof *x, EXPR_F64}, {y, sizeof *y, EXPR_F64}};
    for (size_t source = 0; source < COUNT(sources); source++) {
        expr_kernel *kernel = kernel_of_x_and_y(sources[source]);
        CHECK_OK(
            expr_kernel_map(kernel, ROWS, inputs, &(expr_output){results, sizeof *results, EXPR_F64}, NULL));
        for (size_t row = 0; row < ROWS; row++) {
            double args[] = {x[row], y[row]}, want = 0;
            CHECK_OK(expr_kernel_call(kernel, args, &want));
            check_number(results[row], want, sources[source], __FILE__, __LINE__);
        }
        expr_kernel_free(kernel);
    }
}

static void the_first_failing_row_ends_the_output(void) {
    const struct {
        const char *source;
        double poison;
        int32_t output_type;
        expr_status status;
    } cases[] = {
        {"(x & 3) + y", 0.5, EXPR_F64, EXPR_ERR_DOMAIN},  {"y / x # strict", 0, EXPR_F32, EXPR_ERR_DIV_ZERO},
        {"cast(x) * y", 1, EXPR_F64, EXPR_ERR_HOST},      {"x > 0 ? 'text' : y", 1, EXPR_F64, EXPR_ERR_TYPE},
        {"x", 2147483648.0, EXPR_I32, EXPR_ERR_OVERFLOW}, {"x + 0 * y", NAN, EXPR_I32, EXPR_ERR_OVERFLOW},
    };
    const size_t rows = 1030, failing_rows[] = {0, 1, 7, 8, 255, 256, 700, 1029};
    for (size_t index = 0; index < COUNT(cases); index++) {
        expr_kernel *kernel = kernel_of_x_and_y(cases[index].source);
        for (size_t place = 0; place < COUNT(failing_rows); place++) {
            const size_t failing_row = failing_rows[place];
            const Column x = filled_column(rows, EXPR_F64, PACKED, -1, -1),
                         y = filled_column(rows, EXPR_F32, PACKED, 1, 0.5);
            const Column output = new_column(rows, cases[index].output_type, place % 2 ? PACKED : SPACED);
            for (size_t row = failing_row; row < rows; row += 2) store(x, row, cases[index].poison);
            check_map(kernel, rows, x, y, output, cases[index].status, failing_row);
            if (cases[index].output_type == EXPR_F64)
                check_map(kernel, rows, x, y, x, cases[index].status, failing_row);
            free(x.block), free(y.block), free(output.block);
        }
        expr_kernel_free(kernel);
    }
}

static void rows_fail_in_order_and_only_on_the_side_they_take(void) {
    const Column x = filled_column(20, EXPR_F64, PACKED, -9, 1),
                 y = filled_column(20, EXPR_F64, PACKED, 0, 0);
    const Column output = new_column(20, EXPR_F64, PACKED);
    expr_kernel *guarded = kernel_of_x_and_y("x > 0 ? y : cast(x) + (x ? 1 / x : 0) # strict");
    expr_kernel *twice = kernel_of_x_and_y("cast(x) + (y & 1)");
    check_map(guarded, 20, x, y, output, EXPR_OK, SIZE_MAX);
    /* The later operation fails in an earlier row. */
    store(y, 9, 0.5);
    check_map(twice, 20, x, y, output, EXPR_ERR_DOMAIN, 9);
    free(x.block), free(y.block), free(output.block);
    expr_kernel_free(guarded);
    expr_kernel_free(twice);
}

static void an_integer_output_is_truncated(void) {
    expr_ctx *ctx = new_context();
    expr_kernel *kernel = kernel_of_x(ctx, "x");
    const double x[] = {2.9, -2.9, 2147483647.9, -2147483648.9, -2147483649.0, 1};
    const int32_t wanted[] = {2, -2, INT32_MAX, INT32_MIN, 0, 0};
    int32_t results[COUNT(x)] = {0};
    CHECK_STATUS(expr_kernel_map(kernel, COUNT(x), &(expr_input){x, 8, EXPR_F64},
                                 &(expr_output){results, 4, EXPR_I32}, NULL),
                 EXPR_ERR_OVERFLOW);
    CHECK(memcmp(results, wanted, sizeof wanted) == 0);
    expr_kernel_free(kernel);
    expr_free(ctx);
}

static void columns_are_checked_before_any_row(void) {
    expr_ctx *ctx = new_context();
    expr_kernel *kernel = kernel_of_x(ctx, "x + 1"), *constant = NULL;
    double x = 1, results[] = {UNTOUCHED, UNTOUCHED};
    const expr_input input = {&x, 0, EXPR_F64};
    const expr_output output = {results, 8, EXPR_F64}, single = {results, 0, EXPR_F64};
    size_t row = 7;
    CHECK_STATUS(expr_kernel_map(kernel, 2, &input, &single, &row), EXPR_ERR_ARGUMENT);
    CHECK_STATUS(expr_kernel_map(kernel, 2, &(expr_input){&x, 0, 3}, &output, &row), EXPR_ERR_ARGUMENT);
    CHECK_STATUS(expr_kernel_map(kernel, 2, &input, &(expr_output){results, 8, -1}, &row), EXPR_ERR_ARGUMENT);
    CHECK_OK(expr_kernel_map(kernel, 0, &(expr_input){NULL, 8, EXPR_F64}, &(expr_output){NULL, 8, EXPR_F64},
                             &row));
    CHECK(results[0] == UNTOUCHED && row == 7);
    CHECK_OK(expr_kernel_map(kernel, 1, &input, &single, NULL));
    CHECK(results[0] == 2 && results[1] == UNTOUCHED);
    CHECK_OK(expr_kernel_new(ctx, "5", -1, NULL, 0, &constant));
    CHECK_OK(expr_kernel_map(constant, 2, NULL, &output, NULL));
    CHECK(results[0] == 5 && results[1] == 5);
    expr_kernel_free(kernel);
    expr_kernel_free(constant);
    expr_free(ctx);
}

/* More columns than the library keeps on its stack. */
static void a_kernel_takes_twenty_columns(void) {
    enum { COUNT = 20, ROWS = 37 };
    static const char *const params[COUNT] = {"a", "b", "c", "d", "f", "g", "h", "i", "j", "k",
                                              "l", "m", "n", "o", "p", "q", "r", "s", "t", "u"};
    expr_ctx *ctx = new_context();
    expr_kernel *kernel = NULL;
    double table[ROWS][COUNT], results[ROWS];
    expr_input inputs[COUNT];
    const expr_output output = {results, sizeof(double), EXPR_F64};
    for (int param = 0; param < COUNT; param++) {
        for (int row = 0; row < ROWS; row++) table[row][param] = row + param;
        inputs[param] = (expr_input){&table[0][param], sizeof table[0], EXPR_F64};
    }
    CHECK_OK(expr_kernel_new(ctx, "a+b+c+d+f+g+h+i+j+k+l+m+n+o+p+q+r+s+t-u", -1, params, COUNT, &kernel));
    CHECK_OK(expr_kernel_map(kernel, ROWS, inputs, &output, NULL));
    for (int row = 0; row < ROWS; row++) CHECK_NUMBER(results[row], 18 * row + 152);
    expr_kernel_free(kernel);
    expr_free(ctx);
}

void column_tests(void) {
    RUN(every_length_gives_what_calls_give);
    RUN(every_type_and_layout_gives_what_calls_give);
    RUN(the_output_may_be_an_input);
    RUN(special_numbers_pass_through);
    RUN(the_first_failing_row_ends_the_output);
    RUN(rows_fail_in_order_and_only_on_the_side_they_take);
    RUN(an_integer_output_is_truncated);
    RUN(columns_are_checked_before_any_row);
    RUN(a_kernel_takes_twenty_columns);
}
