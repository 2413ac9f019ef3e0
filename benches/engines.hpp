// Each function prepares one formula for one engine, and throws if the engine refuses it.
#pragma once

#include "workload.hpp"

#include <cstdint>

enum class FirstRun { no, yes };

// How the cells of columns lie in memory.
struct Layout {
    enum class Cell { f64, f32, i32 };

    Cell input = Cell::f64, output = Cell::f64;
    bool in_structs = false;   // of eight doubles
    std::size_t offset = 0;    // of the first cell, in bytes
    bool repeats_last = false; // input, if there are several
    std::size_t rows_a_call = SIZE_MAX;
};

// Compiles each text and keeps it. The result runs the one at an index, and gives its value.
using Crowd = std::function<double(std::size_t)>;

// Throws when a formula has run `hot_runs` times and still has no machine code.
Crowd libexpr_crowd(Workload &workload, const std::vector<std::string> &texts, std::size_t hot_runs);
Crowd exprtk_crowd(Workload &workload, const std::vector<std::string> &texts);

Job libexpr_run(Workload &workload, const Formula &formula, int jit);
Job libexpr_run_in(const char *dialect, Workload &workload, const std::string &text, int jit);
Job libexpr_kernel_call(Workload &workload, const Formula &formula);
Job libexpr_bare_function(Workload &workload, const Formula &formula);
Job libexpr_compile(Workload &workload, const Formula &formula, int jit, FirstRun first_run);
Job libexpr_columns(Workload &workload, const Formula &formula, int jit);
Job libexpr_eval(Workload &workload, const Formula &formula);
// Also checks each row against `expr_kernel_call`, since the results are not the workload's.
Job libexpr_layout(Workload &workload, const Formula &formula, const Layout &layout);

Job exprtk_run(Workload &workload, const Formula &formula);
Job exprtk_compile(Workload &workload, const Formula &formula, FirstRun first_run);

Job muparser_run(Workload &workload, const Formula &formula);
// muparser compiles during its first run, so that run cannot be left out.
Job muparser_compile(Workload &workload, const Formula &formula);
Job muparser_eval(Workload &workload, const Formula &formula);

Job luajit_run(Workload &workload, const Formula &formula);
Job lua54_run(Workload &workload, const Formula &formula);

// `library` is "numpy" or "numexpr".
Job python_columns(Workload &workload, const Formula &formula, const char *library);

Job floor_run(Workload &workload, const Formula &formula);
Job floor_columns(Workload &workload, const Formula &formula);
