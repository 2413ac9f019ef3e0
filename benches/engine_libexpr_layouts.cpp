#include "engines.hpp"
#include "libexpr_handles.hpp"
#include "race.hpp"

#include <algorithm>
#include <cstring>

namespace {

using Cell = Layout::Cell;

constexpr std::size_t fields = variable_count + 1;
// Whole numbers from 1 to 3 would be too few to be typical.
constexpr double scale_of_whole_numbers = 10;

template <class Number> double load(const char *address) {
    Number number;
    std::memcpy(&number, address, sizeof number);
    return number;
}

template <class Number> void store(char *address, double value) {
    const auto number = static_cast<Number>(value);
    std::memcpy(address, &number, sizeof number);
}

struct Column {
    char *data;
    std::ptrdiff_t stride;
    Cell cell;

    char *at(std::size_t row) const { return data + row * stride; }
    int type() const { return cell == Cell::f64 ? EXPR_F64 : cell == Cell::f32 ? EXPR_F32 : EXPR_I32; }

    double get(std::size_t row) const {
        return (cell == Cell::f64 ? load<double> : cell == Cell::f32 ? load<float> : load<int32_t>)(at(row));
    }

    void set(std::size_t row, double value) const {
        if (cell == Cell::i32) return store<int32_t>(at(row), value * scale_of_whole_numbers);
        (cell == Cell::f64 ? store<double> : store<float>)(at(row), value);
    }
};

// One formula's columns in one layout.
class Table {
public:
    Table(Workload &workload, const Formula &formula, const Layout &layout)
        : layout(layout), rows(workload.rows), memory(fields * rows + 1),
          output(column(variable_count, layout.output)) {
        std::vector<const char *> params;
        for (std::size_t variable = 0; variable < variable_count; variable++) {
            if (!formula.reads(variable)) continue;
            params.push_back(variable_names[variable]);
            inputs.push_back(column(variable, layout.input));
            for (std::size_t row = 0; row < rows; row++)
                inputs.back().set(row, workload.columns[variable][row]);
        }
        if (layout.repeats_last && inputs.size() > 1) inputs.back().stride = 0;
        kernel = new_kernel(workload, formula, 1, params);
        for (std::size_t first = 0; first < rows; first += calls.back().rows) {
            calls.push_back({std::min(layout.rows_a_call, rows - first),
                             {},
                             {output.at(first), output.stride, output.type()}});
            for (const Column &input : inputs)
                calls.back().inputs.push_back({input.at(first), input.stride, input.type()});
        }
    }

    void map() const {
        for (const Call &call : calls)
            check(expr_kernel_map(kernel.get(), call.rows, call.inputs.data(), &call.output, nullptr));
    }

    void compare_with_single_calls() const {
        std::vector<double> wanted(rows), results(rows), args(inputs.size());
        for (std::size_t row = 0; row < rows; row++) {
            for (std::size_t input = 0; input < args.size(); input++) args[input] = inputs[input].get(row);
            check(expr_kernel_call(kernel.get(), args.data(), &wanted[row]));
            if (output.cell == Cell::f32) wanted[row] = static_cast<float>(wanted[row]);
            results[row] = output.get(row);
        }
        compare(wanted, results, Role::ours);
    }

private:
    struct Call {
        std::size_t rows;
        std::vector<expr_input> inputs;
        expr_output output;
    };

    Column column(std::size_t field, Cell cell) {
        const std::size_t packed = cell == Cell::f64 ? sizeof(double) : sizeof(float);
        char *first =
            reinterpret_cast<char *>(&memory[layout.in_structs ? field : field * rows]) + layout.offset;
        return {first, static_cast<std::ptrdiff_t>(layout.in_structs ? fields * sizeof(double) : packed),
                cell};
    }

    Layout layout;
    std::size_t rows;
    std::vector<double> memory;
    Column output;
    std::vector<Column> inputs;
    Kernel kernel;
    std::vector<Call> calls;
};

} // namespace

Job libexpr_layout(Workload &workload, const Formula &formula, const Layout &layout) {
    const auto table = std::make_shared<const Table>(workload, formula, layout);
    table->map();
    table->compare_with_single_calls();
    return {[table] { table->map(); }};
}
