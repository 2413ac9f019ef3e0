// Where the formulas of a race come from.
#pragma once

#include "workload.hpp"

// Those of the file that FORMULAS named when the benchmark was built.
std::vector<Formula> common_formulas();

// Those of a file in benches/ that gives each in several languages. benches/games.txt shows the form.
std::vector<Formula> translated_formulas(const std::string &file_name);
