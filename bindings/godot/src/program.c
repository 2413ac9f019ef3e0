/* ExprProgram: a compiled source, used like Godot's Expression. Its inputs are variables of its context. */
#include "class.h"
#include "context.h"

#include <stdlib.h>
#include <string.h>

typedef struct {
    Session *session;
    expr_program *program;
    char *source;
    char **names;
    size_t name_count;
} Compiled;

typedef struct {
    Instance instance;
    Compiled compiled;
} Program;

static void free_compiled(void *memory) {
    Compiled *compiled = memory;
    if (compiled->session) {
        enter_session(compiled->session);
        expr_program_free(compiled->program);
        compiled->session->holders--;
        leave_session(compiled->session);
    }
    for (size_t index = 0; index < compiled->name_count; index++) free(compiled->names[index]);
    free(compiled->names);
    free(compiled->source);
}

static bool copy_texts(Call *call, const Parsing *parsing, Compiled *compiled) {
    compiled->names = calloc(parsing->names.count + 1, sizeof *compiled->names);
    if (!compiled->names) return refuse_memory(call);
    compiled->name_count = parsing->names.count;
    for (size_t index = 0; index < compiled->name_count; index++) {
        const char *name = parsing->names.items[index];
        if (!(compiled->names[index] = copy_text(call, name, strlen(name)))) return false;
    }
    return (compiled->source = copy_text(call, parsing->source.text, (size_t)parsing->source.length));
}

/* A name must exist to be compiled. `blitz` also fixes its type then, which a tag may choose. */
static expr_status declare(expr_ctx *ctx, const char *name) {
    const char tag = *name ? name[strlen(name) - 1] : '\0';
    expr_value *blank = tag == '%'   ? expr_value_new_int(0)
                        : tag == '$' ? expr_value_new_string("", 0)
                                     : expr_value_new_float(0);
    const expr_status status = expr_set_var_value(ctx, name, blank);
    expr_value_free(blank);
    return status;
}

/* A failure leaves none of the inputs that it declared. */
static bool compile(Call *call, const Parsing *parsing, expr_program **program) {
    expr_ctx *ctx = parsing->session->ctx;
    const Names names = parsing->names;
    bool *declared = scratch(call, names.count, sizeof *declared, NULL);
    if (!declared) return false;
    bool fine = true;
    for (size_t index = 0; fine && index < names.count; index++) {
        double number;
        const expr_status status = expr_get_var(ctx, names.items[index], &number);
        if (status == EXPR_OK || status == EXPR_ERR_TYPE) continue;
        fine = declared[index] = check(call, declare(ctx, names.items[index]), ctx, NULL);
    }
    const Source source = parsing->source;
    if (fine && check(call, expr_compile(ctx, source.text, source.length, program), ctx, source.text))
        return true;
    for (size_t index = 0; index < names.count; index++)
        if (declared[index]) expr_remove_var(ctx, names.items[index]);
    return false;
}

static void parse(Call *call) {
    /* Whichever formula is not kept is freed last, after the lock: two threads must not each wait for the
     * other's. */
    Compiled *spare = scratch(call, 1, sizeof *spare, free_compiled);
    Parsing parsing;
    if (!spare || !begin_parsing(call, &parsing) || !copy_texts(call, &parsing, spare) ||
        !compile(call, &parsing, &spare->program))
        return;
    spare->session = parsing.session;
    spare->session->holders++;
    Compiled *kept = &((Program *)call->self)->compiled;
    const Compiled old = *kept;
    *kept = *spare;
    *spare = old;
}

static void run(Call *call, const Compiled *compiled, const godot_array *inputs) {
    expr_ctx *ctx = compiled->session->ctx;
    for (size_t index = 0; index < compiled->name_count; index++)
        if (!set_variable(call, ctx, compiled->names[index],
                          core->godot_array_operator_index_const(inputs, (godot_int)index)))
            return;
    expr_value *value;
    if (check(call, expr_run_value(compiled->program, &value), ctx, compiled->source))
        give_value(call, value);
}

/* The formula further up the stack may have inputs of the same names, and must find them unchanged. */
static void run_nested(Call *call, const Compiled *compiled, const godot_array *inputs) {
    expr_ctx *ctx = compiled->session->ctx;
    expr_value **saved = scratch(call, compiled->name_count, sizeof *saved, NULL);
    if (!saved) return;
    for (size_t index = 0; index < compiled->name_count; index++)
        expr_get_var_value(ctx, compiled->names[index], &saved[index]);
    run(call, compiled, inputs);
    for (size_t index = 0; index < compiled->name_count; index++) {
        if (saved[index]) expr_set_var_value(ctx, compiled->names[index], saved[index]);
        expr_value_free(saved[index]);
    }
}

static void execute(Call *call) {
    const Compiled *compiled = &((Program *)call->self)->compiled;
    if (!require_parsed(call, compiled->program)) return;
    const godot_array *inputs = inputs_of(call);
    if (!inputs || !require_count(call, (size_t)core->godot_array_size(inputs), compiled->name_count)) return;
    enter_session(compiled->session);
    if (compiled->session->entered > 1)
        run_nested(call, compiled, inputs);
    else
        run(call, compiled, inputs);
    leave_session(compiled->session);
}

static void destroy(void *program) { free_compiled(&((Program *)program)->compiled); }

static const Method methods[] = {
    {"parse", PARSE_FORMS, PARSE_USAGE, GIVES_ERROR, parse},
    {"execute", "|a", "inputs: Array = []", GIVES_VALUE, execute},
    {0},
};

const Class program_class = {"ExprProgram", sizeof(Program), destroy, methods};
