#ifndef LIBEXPR_CONTEXT_H
#define LIBEXPR_CONTEXT_H

#include "arguments.h"
#include "session.h"

/* The arguments of `parse(source, input_names, context)`, which programs and kernels share. */
#define PARSE_FORMS "s|no"
#define PARSE_USAGE "source: String, input_names: Array = [], context: ExprContext = null"

typedef struct {
    Source source;
    Names names;
    /* Entered until the call ends. It is a new one if no context is given. */
    Session *session;
} Parsing;

bool begin_parsing(Call *call, Parsing *parsing);

/* A copy that the caller frees; NULL, with a failure, if there is no memory. */
char *copy_text(Call *call, const char *text, size_t length);

bool set_variable(Call *call, expr_ctx *ctx, const char *name, const godot_variant *variant);

#endif
