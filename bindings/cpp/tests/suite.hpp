#pragma once

#include <check.h>
#include <expr.hpp>

inline expr::Context new_context() {
    expr::Context context;
    context.set_option("jit", current_jit);
    return context;
}

// The exception of that type which `body` throws, if it throws one.
template <class Exception = expr::Error, class Body> std::optional<Exception> thrown_by(Body body) {
    try {
        body();
    } catch (const Exception &exception) {
        return exception;
    }
    return std::nullopt;
}

template <class Body> expr_status status_of(Body body) {
    const auto error = thrown_by(body);
    return error ? error->status() : EXPR_OK;
}

#define CHECK_THROWS(code, want) check_status(status_of([&] { code; }), want, #code, __FILE__, __LINE__)
#define CHECK_STRING(got, want) CHECK_TEXT(std::string(got).c_str(), want)

void context_tests();
void value_tests();
void callback_tests();
void kernel_tests();
