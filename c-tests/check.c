#include "check.h"

#include <math.h>
#include <stdarg.h>
#include <stdio.h>
#include <string.h>

/* A check in a loop could otherwise bury the other tests' failures. */
enum { FAILURES_SHOWN_PER_TEST = 10 };

int current_jit;
static const char *current_test;
static int failed_checks, passed_tests, failed_tests;

static bool fail(const char *file, int line, const char *format, ...) {
    if (failed_checks++ >= FAILURES_SHOWN_PER_TEST) return false;
    fprintf(stderr, "%s:%d: %s, jit = %d: ", file, line, current_test, current_jit);
    va_list values;
    va_start(values, format);
    vfprintf(stderr, format, values);
    va_end(values);
    fputc('\n', stderr);
    return false;
}

bool same_number(double left, double right) {
    return isnan(left) ? isnan(right) : memcmp(&left, &right, sizeof left) == 0;
}

bool check_true(bool passed, const char *code, const char *file, int line) {
    return passed || fail(file, line, "%s is false", code);
}

bool check_status(expr_status got, expr_status want, const char *code, const char *file, int line) {
    return got == want ||
           fail(file, line, "%s gave %s, not %s", code, expr_status_name(got), expr_status_name(want));
}

bool check_number(double got, double want, const char *code, const char *file, int line) {
    return same_number(got, want) || fail(file, line, "%s is %.17g, not %.17g", code, got, want);
}

bool check_text(const char *got, const char *want, bool whole, const char *code, const char *file, int line) {
    if (got && (whole ? strcmp(got, want) == 0 : strstr(got, want) != NULL)) return true;
    return fail(file, line, "%s is \"%s\", which %s \"%s\"", code, got ? got : "(NULL)",
                whole ? "is not" : "lacks", want);
}

void run_test(void (*test)(void), const char *name) {
    current_test = name;
    for (current_jit = 0; current_jit <= 2; current_jit += 2) {
        failed_checks = 0;
        test();
        ++*(failed_checks ? &failed_tests : &passed_tests);
    }
}

int finish_suite(const char *name) {
    printf("%s: %d passed, %d failed\n", name, passed_tests, failed_tests);
    fflush(stdout);
    return failed_tests;
}
