/* Assertions for the C suite and the C++ wrapper's. One that fails is printed and counted, and the test goes
 * on. */
#ifndef CHECK_H
#define CHECK_H

#include <expr.h>
#include <stdbool.h>

#ifdef __cplusplus
extern "C" {
#endif

#define CHECK(condition) check_true(condition, #condition, __FILE__, __LINE__)
#define CHECK_STATUS(call, want) check_status(call, want, #call, __FILE__, __LINE__)
#define CHECK_OK(call) check_status(call, EXPR_OK, #call, __FILE__, __LINE__)
/* To the last bit; any NaN equals any other. */
#define CHECK_NUMBER(got, want) check_number(got, want, #got, __FILE__, __LINE__)
#define CHECK_TEXT(got, want) check_text(got, want, true, #got, __FILE__, __LINE__)
#define CHECK_CONTAINS(got, part) check_text(got, part, false, #got, __FILE__, __LINE__)

/* Each gives whether it passed. They are for the test's own thread. */
bool check_true(bool passed, const char *code, const char *file, int line);
bool check_status(expr_status got, expr_status want, const char *code, const char *file, int line);
bool check_number(double got, double want, const char *code, const char *file, int line);
bool check_text(const char *got, const char *want, bool whole, const char *code, const char *file, int line);

bool same_number(double left, double right);

/* Runs a test once with each of jit = 0 and jit = 2, which it finds in `current_jit`. */
#define RUN(test) run_test(test, #test)
void run_test(void (*test)(void), const char *name);
extern int current_jit;

/* Prints the counts, and gives the number of tests that failed. */
int finish_suite(const char *name);

#ifdef __cplusplus
}
#endif

#endif
