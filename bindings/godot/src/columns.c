#include "columns.h"

#include "arguments.h"
#include "values.h"

/* One item of what `map` is given. A row of vectors is several columns. */
typedef struct {
    expr_input first;
    size_t width, rows;
} Table;

/* Defines `borrow_NAME`. Its own reference to the pool makes a callback that changes the array change a copy.
 */
#define DEFINE_BORROW(NAME, CELL_TYPE)                                                                       \
    typedef struct {                                                                                         \
        godot_pool_##NAME##_array pool;                                                                      \
        godot_pool_##NAME##_array_read_access *access;                                                       \
    } Loan_##NAME;                                                                                           \
                                                                                                             \
    static void return_##NAME(void *memory) {                                                                \
        Loan_##NAME *loan = memory;                                                                          \
        core->godot_pool_##NAME##_array_read_access_destroy(loan->access);                                   \
        core->godot_pool_##NAME##_array_destroy(&loan->pool);                                                \
    }                                                                                                        \
                                                                                                             \
    static bool borrow_##NAME(Call *call, const godot_variant *variant, Table *table) {                      \
        Loan_##NAME *loan = scratch(call, 1, sizeof *loan, return_##NAME);                                   \
        if (!loan) return false;                                                                             \
        loan->pool = core->godot_variant_as_pool_##NAME##_array(variant);                                    \
        loan->access = core->godot_pool_##NAME##_array_read(&loan->pool);                                    \
        const godot_##NAME *data = core->godot_pool_##NAME##_array_read_access_ptr(loan->access);            \
        *table = (Table){{data, sizeof *data, CELL_TYPE},                                                    \
                         sizeof *data / CELL_BYTES,                                                          \
                         (size_t)core->godot_pool_##NAME##_array_size(&loan->pool)};                         \
        return true;                                                                                         \
    }

/* Of an int or a real in a pool, and of each part of a vector or a colour. */
#define CELL_BYTES 4

DEFINE_BORROW(int, EXPR_I32)
DEFINE_BORROW(real, EXPR_F32)
DEFINE_BORROW(vector2, EXPR_F32)
DEFINE_BORROW(vector3, EXPR_F32)
DEFINE_BORROW(color, EXPR_F32)

static bool read_number(Call *call, const godot_variant *variant, double *number) {
    Refusal refusal;
    return to_double(variant, number, &refusal) ||
           refuse(call, refusal.status, "in a kernel's input, %s", refusal.message);
}

const double *numbers_in(Call *call, const godot_array *array) {
    const godot_int size = core->godot_array_size(array);
    double *numbers = scratch(call, (size_t)size, sizeof *numbers, NULL);
    for (godot_int index = 0; numbers && index < size; index++)
        if (!read_number(call, core->godot_array_operator_index_const(array, index), &numbers[index]))
            return NULL;
    return numbers;
}

static bool read_table(Call *call, const godot_variant *variant, Table *table) {
    switch (type_of(variant)) {
    case TYPE(POOL_INT_ARRAY): return borrow_int(call, variant, table);
    case TYPE(POOL_REAL_ARRAY): return borrow_real(call, variant, table);
    case TYPE(POOL_VECTOR2_ARRAY): return borrow_vector2(call, variant, table);
    case TYPE(POOL_VECTOR3_ARRAY): return borrow_vector3(call, variant, table);
    case TYPE(POOL_COLOR_ARRAY): return borrow_color(call, variant, table);
    case TYPE(POOL_BYTE_ARRAY):
    case TYPE(ARRAY): {
        godot_array array = core->godot_variant_as_array(variant);
        *table = (Table){
            {numbers_in(call, &array), sizeof(double), EXPR_F64}, 1, (size_t)core->godot_array_size(&array)};
        core->godot_array_destroy(&array);
        return table->first.data;
    }
    default: {
        double *number = scratch(call, 1, sizeof *number, NULL);
        *table = (Table){{number, 0, EXPR_F64}, 1, 1};
        return number && read_number(call, variant, number);
    }
    }
}

bool gather_columns(Call *call, const godot_array *given, size_t wanted, Columns *columns) {
    *columns = (Columns){scratch(call, wanted, sizeof *columns->inputs, NULL), 0, 1};
    if (!columns->inputs) return false;
    bool has_rows = false;
    for (godot_int index = 0; index < core->godot_array_size(given); index++) {
        Table table;
        if (!read_table(call, core->godot_array_operator_index_const(given, index), &table)) return false;
        if (table.first.stride != 0) {
            if (has_rows && table.rows != columns->rows)
                return refuse(call, EXPR_ERR_ARGUMENT,
                              "the column at index %d has %zu rows, but those before it have %zu", index,
                              table.rows, columns->rows);
            has_rows = true;
            columns->rows = table.rows;
        }
        for (size_t part = 0; part < table.width; part++, columns->count++) {
            if (columns->count >= wanted || table.rows == 0) continue;
            columns->inputs[columns->count] = table.first;
            columns->inputs[columns->count].data = (const char *)table.first.data + part * CELL_BYTES;
        }
    }
    return require_count(call, columns->count, wanted);
}

/* Defines `give_NAME`. */
#define DEFINE_GIVE(NAME, CELL_TYPE)                                                                         \
    static void give_##NAME(Call *call, const Columns *columns, Filler fill) {                               \
        godot_pool_##NAME##_array pool;                                                                      \
        core->godot_pool_##NAME##_array_new(&pool);                                                          \
        core->godot_pool_##NAME##_array_resize(&pool, (godot_int)columns->rows);                             \
        bool filled =                                                                                        \
            (size_t)core->godot_pool_##NAME##_array_size(&pool) == columns->rows || refuse_memory(call);     \
        godot_pool_##NAME##_array_write_access *access = core->godot_pool_##NAME##_array_write(&pool);       \
        const expr_output output = {core->godot_pool_##NAME##_array_write_access_ptr(access), CELL_BYTES,    \
                                    CELL_TYPE};                                                              \
        filled = filled && fill(call, columns, &output);                                                     \
        core->godot_pool_##NAME##_array_write_access_destroy(access);                                        \
        if (filled) core->godot_variant_new_pool_##NAME##_array(&call->result, &pool);                       \
        core->godot_pool_##NAME##_array_destroy(&pool);                                                      \
    }

DEFINE_GIVE(int, EXPR_I32)
DEFINE_GIVE(real, EXPR_F32)

static void give_array(Call *call, const Columns *columns, Filler fill) {
    double *numbers = scratch(call, columns->rows, sizeof *numbers, NULL);
    if (!numbers || !fill(call, columns, &(expr_output){numbers, sizeof *numbers, EXPR_F64})) return;
    godot_array array;
    core->godot_array_new(&array);
    core->godot_array_resize(&array, (godot_int)columns->rows);
    if ((size_t)core->godot_array_size(&array) != columns->rows) {
        core->godot_array_destroy(&array);
        refuse_memory(call);
        return;
    }
    for (size_t row = 0; row < columns->rows; row++)
        core->godot_variant_new_real(core->godot_array_operator_index(&array, (godot_int)row), numbers[row]);
    call->result = array_variant(&array);
}

void give_column(Call *call, int64_t type, const Columns *columns, Filler fill) {
    switch (type) {
    case TYPE(POOL_REAL_ARRAY): give_real(call, columns, fill); break;
    case TYPE(POOL_INT_ARRAY): give_int(call, columns, fill); break;
    case TYPE(ARRAY): give_array(call, columns, fill); break;
    default:
        refuse(call, EXPR_ERR_ARGUMENT, "the type must be TYPE_REAL_ARRAY, TYPE_INT_ARRAY or TYPE_ARRAY");
    }
}
