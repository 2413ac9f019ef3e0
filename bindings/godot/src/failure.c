#include "failure.h"

void clear_failure(Failure *failure) {
    if (failure->status == EXPR_OK) return;
    core->godot_variant_destroy(&failure->message);
    core->godot_variant_destroy(&failure->excerpt);
    core->godot_variant_destroy(&failure->text);
    failure->status = EXPR_OK;
}

static void set_texts(Failure *failure, expr_status status, const char *message, const char *excerpt,
                      const char *text) {
    clear_failure(failure);
    *failure = (Failure){.status = status,
                         .message = string_variant(message),
                         .excerpt = string_variant(excerpt),
                         .text = string_variant(text),
                         .row = -1};
}

void set_failure(Failure *failure, expr_status status, const char *message) {
    set_texts(failure, status, message, "", message);
}

/* A String is indexed by `wchar_t`s. */
static int64_t string_index(const char *utf8, size_t offset) {
    int64_t index = 0;
    for (size_t at = 0; at < offset; at++) {
        const unsigned char byte = (unsigned char)utf8[at];
        index += ((byte & 0xC0) != 0x80) + (sizeof(wchar_t) == 2 && byte >= 0xF0);
    }
    return index;
}

void set_reported_failure(Failure *failure, expr_status status, const expr_report *report,
                          const char *source) {
    set_texts(failure, status, expr_report_message(report), expr_report_excerpt(report),
              expr_report_text(report));
    if (!source) return;
    size_t start, end, line, column;
    expr_report_span(report, &start, &end);
    expr_report_position(report, &line, &column);
    failure->start = string_index(source, start);
    failure->end = string_index(source, end);
    failure->line = (int64_t)line;
    failure->column = (int64_t)column;
}

static void lend_entry(godot_dictionary *dictionary, const char *name, const godot_variant *value) {
    godot_variant key = string_variant(name);
    core->godot_dictionary_set(dictionary, &key, value);
    core->godot_variant_destroy(&key);
}

static void give_entry(godot_dictionary *dictionary, const char *name, godot_variant value) {
    lend_entry(dictionary, name, &value);
    core->godot_variant_destroy(&value);
}

godot_variant failure_dictionary(const Failure *failure) {
    godot_dictionary dictionary;
    core->godot_dictionary_new(&dictionary);
    if (failure->status != EXPR_OK) {
        give_entry(&dictionary, "kind", string_variant(expr_status_name(failure->status)));
        lend_entry(&dictionary, "message", &failure->message);
        lend_entry(&dictionary, "excerpt", &failure->excerpt);
        lend_entry(&dictionary, "text", &failure->text);
        give_entry(&dictionary, "start", int_variant(failure->start));
        give_entry(&dictionary, "end", int_variant(failure->end));
        give_entry(&dictionary, "line", int_variant(failure->line));
        give_entry(&dictionary, "column", int_variant(failure->column));
        give_entry(&dictionary, "row", int_variant(failure->row));
    }
    return dictionary_variant(&dictionary);
}

void print_failure(const Failure *failure, const char *method) {
    godot_string message = core->godot_variant_as_string(&failure->message);
    godot_char_string utf8 = core->godot_string_utf8(&message);
    core->godot_print_error(core->godot_char_string_get_data(&utf8), method, "libexpr", 0);
    core->godot_char_string_destroy(&utf8);
    core->godot_string_destroy(&message);
}
