// Each function prepares one formula for one engine, and throws if the engine refuses it.
#pragma once

#include "workload.hpp"

enum class FirstRun { no, yes };

Job libexpr_run(Workload &workload, const Formula &formula, int jit);
Job libexpr_run_in(const char *dialect, Workload &workload, const std::string &text, int jit);
Job libexpr_kernel_call(Workload &workload, const Formula &formula);
Job libexpr_bare_function(Workload &workload, const Formula &formula);
Job libexpr_compile(Workload &workload, const Formula &formula, int jit, FirstRun first_run);
Job libexpr_columns(Workload &workload, const Formula &formula, int jit);

Job exprtk_run(Workload &workload, const Formula &formula);
Job exprtk_compile(Workload &workload, const Formula &formula, FirstRun first_run);

Job muparser_run(Workload &workload, const Formula &formula);
// muparser compiles during its first run, so that run cannot be left out.
Job muparser_compile(Workload &workload, const Formula &formula);

Job floor_run(Workload &workload, const Formula &formula);
Job floor_columns(Workload &workload, const Formula &formula);
