// Times each dialect's formulas in benches/dialects beside the same formulas in `standard`.
#pragma once

#include "race.hpp"

// Takes its rows and rounds from `calls`. Prints Markdown, and throws if a formula fails.
void race_dialects(const Race &calls, bool show_each);
