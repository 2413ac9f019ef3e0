#include "engines.hpp"
#include "floor.h"

Job floor_run(Workload &workload, const Formula &formula) {
    return each_row(workload, [call = floor_calls[formula.index], variables = workload.variables.data()](
                                  double &result) { result = call(variables); });
}

Job floor_columns(Workload &workload, const Formula &formula) {
    std::array<const double *, variable_count> columns;
    for (std::size_t index = 0; index < variable_count; index++)
        columns[index] = workload.columns[index].data();
    return {[loop = floor_loops[formula.index], columns, &workload] {
        loop(workload.rows, columns.data(), workload.results.data());
    }};
}
