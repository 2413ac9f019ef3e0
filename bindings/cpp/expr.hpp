// libexpr for C++17, in one header. expr.h has the rules in full; each function here names the one it calls.
// SPDX-License-Identifier: MIT OR Apache-2.0
//
// - Every class frees what it owns, and may be destroyed in any order. Value and Kernel can be copied,
// Context
//   and Program only moved. What was moved from acts as the C interface does on NULL.
// - A failure throws expr::Error. An exception from a host function or a resolver never crosses the library:
//   it stops the run, and is thrown again, unchanged, to the caller of that run.
// - Nothing in expr::detail is for use outside this header.

#ifndef EXPR_HPP
#define EXPR_HPP

#include <expr.h>

#include <cstddef>
#include <cstdint>
#include <exception>
#include <initializer_list>
#include <limits>
#include <memory>
#include <optional>
#include <stdexcept>
#include <string>
#include <string_view>
#include <type_traits>
#include <utility>
#include <vector>

namespace expr {

class Context;
class Program;
namespace detail {
struct Access;
}

/// `expr_version`.
inline std::string_view version() noexcept { return expr_version(); }

/// Byte offsets in a source, `end` excluded.
struct Span {
    std::size_t start = 0;
    std::size_t end = 0;
};

/// A failure. `what()` is ready to show, with the line, the column and carets.
class Error : public std::runtime_error {
public:
    /// One of the `EXPR_ERR_` constants.
    expr_status status() const noexcept { return status_; }
    /// The status by name, such as "syntax".
    std::string_view kind() const noexcept { return expr_status_name(status_); }
    /// What is wrong, on one line.
    std::string_view message() const noexcept { return message_.what(); }
    /// The line of the source, and carets under the fault. Outside any source it is empty, and the next three
    /// are 0.
    std::string_view excerpt() const noexcept { return excerpt_.what(); }
    Span span() const noexcept { return span_; }
    std::size_t line() const noexcept { return line_; }
    std::size_t column() const noexcept { return column_; }
    /// The row at which `Kernel::map` failed.
    std::optional<std::size_t> row() const noexcept { return row_; }

private:
    friend detail::Access;

    Error(expr_status status, const char *message)
        : runtime_error(message), status_(status), message_(message), excerpt_("") {}
    Error(expr_status status, const expr_report *report, std::optional<std::size_t> row)
        : runtime_error(expr_report_text(report)), status_(status), message_(expr_report_message(report)),
          excerpt_(expr_report_excerpt(report)), row_(row) {
        expr_report_span(report, &span_.start, &span_.end);
        expr_report_position(report, &line_, &column_);
    }

    expr_status status_;
    std::runtime_error message_, excerpt_; // strings that cannot throw when copied
    Span span_;
    std::size_t line_ = 0, column_ = 0;
    std::optional<std::size_t> row_;
};

enum class Type : std::int32_t {
    none = EXPR_NONE,
    integer = EXPR_INT,
    floating = EXPR_FLOAT,
    string = EXPR_STRING,
    list = EXPR_LIST,
    map = EXPR_MAP,
};

enum class Tier : std::int32_t {
    none = -1, ///< it cannot run
    interpreter = EXPR_TIER_INTERPRETER,
    machine_code = EXPR_TIER_MACHINE_CODE,
    columns = EXPR_TIER_COLUMNS,
};

/// Only a pure host function may be used in a kernel: see `EXPR_PURE`.
enum class Purity : std::uint32_t { impure = 0, pure = EXPR_PURE };

/// As `max_args`: any number of arguments.
inline constexpr int variadic = EXPR_VARIADIC;

namespace detail {

template <auto release> struct Releaser {
    template <class Handle> void operator()(Handle *handle) const noexcept { release(handle); }
};
template <class Handle, auto release> using Owned = std::unique_ptr<Handle, Releaser<release>>;

// Reaches the private constructors, so that no raw handle is part of the interface.
struct Access {
    template <class Class, class... Parts> static Class make(Parts &&...parts) {
        return Class(std::forward<Parts>(parts)...);
    }
    template <class Class> static auto release(Class &object) noexcept { return object.release(); }
};

[[noreturn]] inline void refuse(expr_status status, const char *message) {
    throw Access::make<Error>(status, message);
}

// What a callback on this thread threw, on its way to the caller of the run.
inline thread_local std::exception_ptr thrown;

[[noreturn]] inline void fail(expr_status status, const expr_report *report,
                              std::optional<std::size_t> row = {}) {
    const std::exception_ptr exception = std::exchange(thrown, nullptr);
    if (exception && status == EXPR_ERR_HOST) std::rethrow_exception(exception);
    if (!report) refuse(status, expr_status_name(status));
    throw Access::make<Error>(status, report, row);
}

// Runs a callback's body; `Result{}` goes to the library if it throws.
template <class Result, class Body> Result shield(Body body) noexcept {
    try {
        return body();
    } catch (const std::exception &exception) {
        expr_fail(exception.what());
        thrown = std::current_exception();
    } catch (...) {
        expr_fail("it threw an exception");
        thrown = std::current_exception();
    }
    return Result{};
}

// An empty view may hold a null pointer, which the library would refuse.
inline const char *data(std::string_view text) noexcept { return text.empty() ? "" : text.data(); }
inline std::ptrdiff_t length(std::string_view text) noexcept {
    return static_cast<std::ptrdiff_t>(text.size());
}

// The library would take the part before a NUL for the whole name.
inline const char *name(const std::string &name) {
    if (name.find('\0') != std::string::npos) refuse(EXPR_ERR_ARGUMENT, "a name cannot hold a NUL");
    return name.c_str();
}

} // namespace detail

/// A borrowed value. It lasts until the `Value` that holds it is changed or destroyed, or the host function
/// that was given it returns. Reading it as another type throws `EXPR_ERR_TYPE`.
class ValueView {
public:
    Type type() const noexcept { return static_cast<Type>(expr_value_type(handle_)); }

    /// An integer or a float.
    double number() const {
        require(type() == Type::integer || type() == Type::floating, "the value is no number");
        return expr_value_float(handle_);
    }

    /// Only `Type::integer`: every number from the `standard` dialect is a float.
    std::int64_t integer() const {
        require(type() == Type::integer, "the value is no integer");
        return expr_value_int(handle_);
    }

    /// Borrowed, like this view.
    std::string_view string() const {
        require(type() == Type::string, "the value is no string");
        std::size_t length = 0;
        const char *text = expr_value_string(handle_, &length);
        return {text, length};
    }

    /// The number of items in a list or a map; 0 for the other types.
    std::size_t size() const noexcept { return expr_value_len(handle_); }
    /// An item of a list or a map, by position; `EXPR_ERR_INDEX` if there is none.
    ValueView at(std::size_t index) const { return existing(expr_value_at(handle_, index)); }
    /// A key of a map, by position; `EXPR_ERR_INDEX` if there is none.
    ValueView key_at(std::size_t index) const { return existing(expr_value_key_at(handle_, index)); }

    /// The item of a map under a string key. It searches from the start.
    std::optional<ValueView> find(std::string_view key) const {
        require(type() == Type::map, "the value is no map");
        for (std::size_t index = 0; index < size(); index++)
            if (const ValueView found = key_at(index); found.type() == Type::string && found.string() == key)
                return at(index);
        return std::nullopt;
    }

    /// `expr_value_text`.
    std::string text() const {
        const detail::Owned<expr_value, expr_value_free> text(expr_value_text(handle_));
        if (!text)
            detail::refuse(handle_ ? EXPR_ERR_STRING_TOO_LONG : EXPR_ERR_ARGUMENT,
                           "the value cannot be written as text");
        return std::string(ValueView(text.get()).string());
    }

private:
    friend class Value;
    friend Context;
    friend detail::Access;

    explicit ValueView(const expr_value *handle) noexcept : handle_(handle) {}

    static void require(bool has_type, const char *otherwise) {
        if (!has_type) detail::refuse(EXPR_ERR_TYPE, otherwise);
    }

    static ValueView existing(const expr_value *item) {
        if (!item) detail::refuse(EXPR_ERR_INDEX, "the value has no item at that position");
        return ValueView(item);
    }

    const expr_value *handle_;
};

/// The host's own deep copy of a value, tied to no context.
class Value : public ValueView {
public:
    /// None.
    Value() : ValueView(expr_value_new_none()) {}
    Value(double number) : ValueView(expr_value_new_float(number)) {}
    template <class Integer, std::enable_if_t<std::is_integral_v<Integer>, int> = 0>
    Value(Integer integer) : ValueView(expr_value_new_int(fitting(integer))) {}
    /// Text that is not UTF-8 is `EXPR_ERR_ARGUMENT`.
    Value(std::string_view text)
        : ValueView(utf8(expr_value_new_string(detail::data(text), detail::length(text)))) {}
    Value(const std::string &text) : Value(std::string_view(text)) {}
    Value(const char *text) : ValueView(utf8(expr_value_new_string(text, -1))) {}
    Value(const ValueView &other) : ValueView(expr_value_copy(other.handle_)) {}
    Value(const Value &other) : ValueView(expr_value_copy(other.handle_)) {}
    Value(Value &&other) noexcept : ValueView(other.release()) {}
    ~Value() { expr_value_free(owned()); }

    Value &operator=(Value other) noexcept {
        std::swap(handle_, other.handle_);
        return *this;
    }

    static Value list(std::initializer_list<Value> items = {}) {
        Value list(Adopt{}, expr_value_new_list());
        for (const Value &item : items) list.push(item);
        return list;
    }

    static Value map(std::initializer_list<std::pair<Value, Value>> entries = {}) {
        Value map(Adopt{}, expr_value_new_map());
        for (const auto &[key, item] : entries) map.insert(key, item);
        return map;
    }

    /// `expr_value_push`.
    void push(const Value &item) {
        if (const expr_status status = expr_value_push(owned(), item.handle_))
            detail::refuse(status, "cannot push onto this value");
    }

    /// `expr_value_insert`.
    void insert(const Value &key, const Value &item) {
        if (const expr_status status = expr_value_insert(owned(), key.handle_, item.handle_))
            detail::refuse(status, "cannot insert into this value under that key");
    }

private:
    friend Context;
    friend Program;
    friend detail::Access;

    struct Adopt {};
    Value(Adopt, expr_value *owned) noexcept : ValueView(owned) {}
    static Value adopt(expr_value *owned) noexcept { return Value(Adopt{}, owned); }

    expr_value *owned() noexcept { return const_cast<expr_value *>(handle_); }
    expr_value *release() noexcept { return const_cast<expr_value *>(std::exchange(handle_, nullptr)); }

    template <class Integer> static std::int64_t fitting(Integer integer) {
        if constexpr (std::numeric_limits<Integer>::digits > std::numeric_limits<std::int64_t>::digits) {
            const auto narrow = static_cast<std::int64_t>(integer);
            if (static_cast<Integer>(narrow) != integer || (narrow > 0) != (integer > 0))
                detail::refuse(EXPR_ERR_OVERFLOW, "the integer does not fit in an int64_t");
        }
        return static_cast<std::int64_t>(integer);
    }

    static expr_value *utf8(expr_value *string) {
        if (!string) detail::refuse(EXPR_ERR_ARGUMENT, "the text is null or not UTF-8");
        return string;
    }
};

/// The arguments of a host function over numbers, borrowed until it returns.
class Numbers {
public:
    std::size_t size() const noexcept { return size_; }
    double operator[](std::size_t index) const noexcept { return begin_[index]; }
    const double *begin() const noexcept { return begin_; }
    const double *end() const noexcept { return begin_ + size_; }

private:
    friend detail::Access;
    Numbers(const double *begin, std::size_t size) noexcept : begin_(begin), size_(size) {}

    const double *begin_;
    std::size_t size_;
};

/// The arguments of a host function over values, borrowed until it returns.
using Values = std::vector<ValueView>;

namespace detail {

template <class Cell> constexpr std::int32_t column_type() {
    static_assert(std::is_same_v<Cell, double> || std::is_same_v<Cell, float> ||
                      std::is_same_v<Cell, std::int32_t>,
                  "a column holds double, float or int32_t");
    return std::is_same_v<Cell, double> ? EXPR_F64 : std::is_same_v<Cell, float> ? EXPR_F32 : EXPR_I32;
}

// The fewest doubles that `Function` can be called with.
template <class Function, class... Doubles> constexpr std::size_t arity() {
    constexpr std::size_t most = 32;
    static_assert(
        sizeof...(Doubles) <= most,
        "the function must take doubles and return a number; for expr::Numbers, give min_args and max_args");
    if constexpr (std::is_invocable_r_v<double, Function &, Doubles...> || sizeof...(Doubles) > most)
        return sizeof...(Doubles);
    else
        return arity<Function, Doubles..., double>();
}

template <class Function, std::size_t... index>
auto spreading(Function function, std::index_sequence<index...>) {
    return [function = std::move(function)]([[maybe_unused]] Numbers args) mutable {
        return function(args[index]...);
    };
}

template <class Function> void destroy(void *user) noexcept { delete static_cast<Function *>(user); }

template <class Function>
double call_with_numbers(void *user, const double *args, std::size_t count) noexcept {
    return shield<double>([&] {
        return static_cast<double>((*static_cast<Function *>(user))(Access::make<Numbers>(args, count)));
    });
}

template <class Function>
expr_value *call_with_values(void *user, const expr_value *const *args, std::size_t count) noexcept {
    return shield<expr_value *>([&] {
        Values values;
        values.reserve(count);
        for (std::size_t index = 0; index < count; index++)
            values.push_back(Access::make<ValueView>(args[index]));
        Value result((*static_cast<Function *>(user))(std::as_const(values)));
        return Access::release(result);
    });
}

template <class Function> expr_value *resolve(void *user, const char *name) noexcept {
    return shield<expr_value *>([&] {
        std::optional<Value> value = (*static_cast<Function *>(user))(std::string_view(name));
        return value ? Access::release(*value) : nullptr;
    });
}

// After a run, `context` is gone exactly if the status is EXPR_ERR_ARGUMENT. So no handle needs counting, and
// a callback may destroy the very object that is running.
[[noreturn]] inline void fail_run(expr_status status, const expr_ctx *context) {
    if (status != EXPR_ERR_ARGUMENT) fail(status, expr_error_report(context));
    thrown = nullptr;
    refuse(status, "the context was destroyed, or the object was moved from");
}

inline std::string listing(expr_value *owned) {
    const Owned<expr_value, expr_value_free> text(owned);
    return text ? expr_value_string(owned, nullptr) : "";
}

} // namespace detail

/// A column of `double`, `float` or `int32_t` to read. `step` is its stride in bytes; 0 repeats one input.
struct Input : expr_input {
    template <class Cell>
    Input(const Cell *first, std::ptrdiff_t step = sizeof(Cell)) noexcept
        : expr_input{first, step, detail::column_type<Cell>()} {}
};

/// A column to write, likewise.
struct Output : expr_output {
    template <class Cell>
    Output(Cell *first, std::ptrdiff_t step = sizeof(Cell)) noexcept
        : expr_output{first, step, detail::column_type<Cell>()} {}
};

/// A compiled source. It belongs to its context's thread, and can run as long as that context lives.
class Program {
public:
    /// `expr_run`.
    double run() {
        const expr_ctx *context = context_;
        double result;
        if (const expr_status status = expr_run(handle_.get(), &result)) detail::fail_run(status, context);
        return result;
    }

    /// `expr_run_value`.
    Value run_value() {
        const expr_ctx *context = context_;
        expr_value *result;
        if (const expr_status status = expr_run_value(handle_.get(), &result))
            detail::fail_run(status, context);
        return Value::adopt(result);
    }

    /// `expr_program_tier`.
    Tier tier() const noexcept { return static_cast<Tier>(expr_program_tier(handle_.get())); }
    /// `expr_program_listing`; empty if the program cannot run.
    std::string listing() const { return detail::listing(expr_program_listing(handle_.get())); }

private:
    friend Context;
    Program(expr_program *owned, const expr_ctx *context) noexcept : handle_(owned), context_(context) {}

    detail::Owned<expr_program, expr_program_free> handle_;
    const expr_ctx *context_;
};

/// A formula frozen as a function from numbers to a number. It outlives its context, many threads may use it
/// at once, and copies share it. The wrong number of arguments or columns is `EXPR_ERR_ARGUMENT`.
class Kernel {
public:
    std::size_t parameter_count() const noexcept { return parameter_count_; }

    /// `expr_kernel_call`.
    double call(const double *args, std::size_t count) const {
        require_parameters(count);
        double result;
        expr_report *report = nullptr;
        if (const expr_status status = expr_kernel_call_report(handle_.get(), args, &result, &report))
            detail::fail(status, OwnedReport(report).get());
        return result;
    }

    template <class... Number, std::enable_if_t<(std::is_arithmetic_v<Number> && ...), int> = 0>
    double operator()(Number... args) const {
        const double numbers[] = {static_cast<double>(args)..., 0};
        return call(numbers, sizeof...(args));
    }

    /// `expr_kernel_map`. `Error::row` gives the row that failed.
    void map(std::size_t rows, std::initializer_list<Input> inputs, Output output) const {
        map(rows, inputs.begin(), inputs.size(), output);
    }
    void map(std::size_t rows, const std::vector<Input> &inputs, Output output) const {
        map(rows, inputs.data(), inputs.size(), output);
    }

    /// `expr_kernel_function`: it may be null, and lasts until the last copy of the kernel is destroyed.
    expr_bare_fn function() const noexcept { return expr_kernel_function(handle_.get()); }
    /// `expr_kernel_tier`.
    Tier tier() const noexcept { return static_cast<Tier>(expr_kernel_tier(handle_.get())); }
    /// `expr_kernel_map_tier`.
    Tier map_tier() const noexcept { return static_cast<Tier>(expr_kernel_map_tier(handle_.get())); }
    /// `expr_kernel_listing`.
    std::string listing() const { return detail::listing(expr_kernel_listing(handle_.get())); }

private:
    friend Context;
    using OwnedReport = detail::Owned<expr_report, expr_report_free>;

    Kernel(expr_kernel *owned, std::size_t parameter_count)
        : handle_(owned, expr_kernel_free), parameter_count_(parameter_count) {}

    void require_parameters(std::size_t count) const {
        if (count != parameter_count_)
            detail::refuse(EXPR_ERR_ARGUMENT, "the kernel has another number of parameters");
    }

    void map(std::size_t rows, const Input *inputs, std::size_t count, Output output) const {
        static_assert(sizeof(Input) == sizeof(expr_input));
        require_parameters(count);
        std::size_t row = rows;
        expr_report *report = nullptr;
        if (const expr_status status =
                expr_kernel_map_report(handle_.get(), rows, inputs, &output, &row, &report))
            detail::fail(status, OwnedReport(report).get(), row < rows ? std::optional(row) : std::nullopt);
    }

    std::shared_ptr<expr_kernel> handle_;
    std::size_t parameter_count_;
};

/// The names in a source: see `expr_list_names`.
struct Names {
    std::vector<std::string> reads, writes, calls, builtins;
};

/// A dialect with its options, variables and functions. It and its programs belong to one thread at a time.
/// Each function is the one of expr.h with `expr_` before its name.
class Context {
public:
    /// The `standard` dialect.
    Context() : handle_(expr_new()) {}
    /// An unknown dialect is `EXPR_ERR_ARGUMENT`.
    explicit Context(const std::string &dialect) : handle_(expr_new_dialect(detail::name(dialect))) {
        if (!handle_) detail::refuse(EXPR_ERR_ARGUMENT, ("unknown dialect '" + dialect + "'").c_str());
    }

    void set_option(const std::string &name, std::int64_t value) {
        check(expr_set_option(get(), detail::name(name), value));
    }

    /// Any thread.
    void interrupt() const noexcept { expr_interrupt(get()); }

    double eval(std::string_view source) {
        // expr_eval would stop at a NUL, and give the value of a part.
        if (source.find('\0') != std::string_view::npos) return eval_value(source).number();
        expr_ctx *context = get();
        double result;
        if (const expr_status status = expr_eval(context, std::string(source).c_str(), &result))
            detail::fail_run(status, context);
        return result;
    }

    Value eval_value(std::string_view source) {
        expr_ctx *context = get();
        expr_value *result;
        if (const expr_status status =
                expr_eval_value(context, detail::data(source), detail::length(source), &result))
            detail::fail_run(status, context);
        return Value::adopt(result);
    }

    Program compile(std::string_view source) {
        expr_program *program;
        check(expr_compile(get(), detail::data(source), detail::length(source), &program));
        return Program(program, get());
    }

    /// `expr_kernel_new`. A resolver that it asks must not destroy this context.
    Kernel kernel(std::string_view source, const std::vector<std::string> &parameters = {}) {
        std::vector<const char *> names;
        for (const std::string &parameter : parameters) names.push_back(detail::name(parameter));
        expr_kernel *kernel;
        check(expr_kernel_new(get(), detail::data(source), detail::length(source), names.data(), names.size(),
                              &kernel));
        return Kernel(kernel, names.size());
    }

    Names list_names(std::string_view source) {
        expr_value *owned;
        check(expr_list_names(get(), detail::data(source), detail::length(source), &owned));
        const Value lists = Value::adopt(owned);
        const auto strings = [&](std::string_view key) {
            const ValueView list = lists.find(key).value();
            std::vector<std::string> names;
            for (std::size_t index = 0; index < list.size(); index++)
                names.emplace_back(list.at(index).string());
            return names;
        };
        return {strings("reads"), strings("writes"), strings("calls"), strings("builtins")};
    }

    /// An integer goes as a `Value`, so that one which the dialect cannot hold is refused, not rounded.
    void set_var(const std::string &name, const Value &value) {
        check(expr_set_var_value(get(), detail::name(name), value.handle_));
    }
    template <class Float, std::enable_if_t<std::is_floating_point_v<Float>, int> = 0>
    void set_var(const std::string &name, Float value) {
        check(expr_set_var(get(), detail::name(name), static_cast<double>(value)));
    }

    void set_const(const std::string &name, const Value &value) {
        check(expr_set_const_value(get(), detail::name(name), value.handle_));
    }

    double get_var(const std::string &name) {
        double value;
        check(expr_get_var(get(), detail::name(name), &value));
        return value;
    }

    Value get_var_value(const std::string &name) {
        expr_value *value;
        check(expr_get_var_value(get(), detail::name(name), &value));
        return Value::adopt(value);
    }

    void remove_var(const std::string &name) { check(expr_remove_var(get(), detail::name(name))); }

    /// The address must outlive the binding.
    void bind_var(const std::string &name, double *address) {
        check(expr_bind_var(get(), detail::name(name), address));
    }
    void bind_var(const std::string &name, float *address) {
        check(expr_bind_var_f32(get(), detail::name(name), address));
    }
    void bind_var(const std::string &name, std::int32_t *address) {
        check(expr_bind_var_i32(get(), detail::name(name), address));
    }
    /// Unbinds, and copies the current value in.
    void bind_var(const std::string &name, std::nullptr_t) { bind_var(name, static_cast<double *>(nullptr)); }

    /// `function` takes a fixed number of doubles and returns a number. Like every callback it is moved into
    /// the library, and destroyed when no context, program or kernel holds it.
    template <class Function>
    void set_fn(const std::string &name, Function function, Purity purity = Purity::impure) {
        constexpr int arity = static_cast<int>(detail::arity<Function>());
        set_fn(name, arity, arity, detail::spreading(std::move(function), std::make_index_sequence<arity>()),
               purity);
    }

    /// `function` takes `Numbers` and returns a number.
    template <class Function>
    void set_fn(const std::string &name, int min_args, int max_args, Function function,
                Purity purity = Purity::impure) {
        const char *checked_name = detail::name(name);
        check(expr_set_fn(get(), checked_name, min_args, max_args, static_cast<std::uint32_t>(purity),
                          detail::call_with_numbers<Function>, new Function(std::move(function)),
                          detail::destroy<Function>));
    }

    /// `function` takes `const Values &` and returns a `Value`, or anything that makes one.
    template <class Function>
    void set_value_fn(const std::string &name, int min_args, int max_args, Function function,
                      Purity purity = Purity::impure) {
        const char *checked_name = detail::name(name);
        check(expr_set_value_fn(get(), checked_name, min_args, max_args, static_cast<std::uint32_t>(purity),
                                detail::call_with_values<Function>, new Function(std::move(function)),
                                detail::destroy<Function>));
    }

    void define_fn(const std::string &name, int param_count, std::string_view body) {
        check(
            expr_define_fn(get(), detail::name(name), param_count, detail::data(body), detail::length(body)));
    }

    void define_operator(const std::string &symbol, int level, std::string_view body) {
        check(expr_define_operator(get(), detail::name(symbol), level, detail::data(body),
                                   detail::length(body)));
    }

    void remove_fn(const std::string &name) { check(expr_remove_fn(get(), detail::name(name))); }

    /// `resolver` takes a `std::string_view` and returns a `std::optional<Value>`, empty for a name it does
    /// not know.
    template <class Function> void set_resolver(Function resolver) {
        check(expr_set_resolver(get(), detail::resolve<Function>, new Function(std::move(resolver)),
                                detail::destroy<Function>));
    }
    /// Removes the resolver.
    void set_resolver(std::nullptr_t) { check(expr_set_resolver(get(), nullptr, nullptr, nullptr)); }

private:
    expr_ctx *get() const noexcept { return handle_.get(); }

    void check(expr_status status) const {
        if (status != EXPR_OK) detail::fail(status, expr_error_report(get()));
    }

    detail::Owned<expr_ctx, expr_free> handle_;
};

} // namespace expr

#endif
