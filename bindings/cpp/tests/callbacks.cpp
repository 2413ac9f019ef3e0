#include "suite.hpp"

#include <numeric>

namespace {

// Not a std::exception, so only the original object can pass for it.
struct Curse {
    int power;
};

double curse(double power) {
    if (power > 0) throw Curse{static_cast<int>(power)};
    return power;
}

template <class Body> int power_of_curse(Body body) {
    return thrown_by<Curse>(body).value_or(Curse{0}).power;
}

} // namespace

static void lambdas_are_host_functions() {
    auto context = new_context();
    context.set_fn("next", [count = 0]() mutable { return ++count; });
    context.set_fn("minus", [](double left, double right) { return left - right; });
    context.set_fn("owned", [number = std::make_unique<double>(4)](auto factor) { return *number * factor; });
    context.set_fn("total", 1, expr::variadic, [](expr::Numbers args) {
        return std::accumulate(args.begin(), args.end(), 0.0) / args.size();
    });
    context.set_value_fn("greet", 1, 1,
                         [](const expr::Values &args) { return "hello " + std::string(args[0].string()); });
    context.set_value_fn("last", 1, 9, [](const expr::Values &args) { return args.back(); });
    CHECK_STRING(context.eval_value("[next(), next(), minus(5, 3), owned(2), total(1, 2, 6)]").text(),
                 "[1, 2, 2, 8, 3]");
    CHECK_STRING(context.eval_value("greet(last(1, 'orc'))").string(), "hello orc");
    CHECK_THROWS(context.eval("minus(1)"), EXPR_ERR_ARITY);
    CHECK_THROWS(context.eval("total()"), EXPR_ERR_ARITY);
    context.remove_fn("minus");
    CHECK_THROWS(context.eval("minus(1, 2)"), EXPR_ERR_UNKNOWN_NAME);
}

static void lambdas_resolve_names() {
    auto context = new_context();
    context.set_resolver([](std::string_view name) -> std::optional<expr::Value> {
        if (name == "cursed") throw Curse{6};
        if (name == "level") return 12;
        return std::nullopt;
    });
    CHECK_NUMBER(context.eval("level * 2"), 24);
    CHECK_THROWS(context.eval("other"), EXPR_ERR_UNKNOWN_NAME);
    CHECK(power_of_curse([&] { context.eval("cursed"); }) == 6);
    CHECK(power_of_curse([&] { context.kernel("cursed"); }) == 6);
    context.set_resolver(nullptr);
    CHECK_THROWS(context.eval("level"), EXPR_ERR_UNKNOWN_NAME);
}

static void an_exception_reaches_the_caller_of_every_kind_of_run() {
    auto context = new_context();
    context.set_fn("curse", curse, expr::Purity::pure);
    context.set_value_fn("hex", 0, 0,
                         [](const expr::Values &) -> expr::Value { throw std::out_of_range("hexed"); });
    const auto kernel = context.kernel("curse(x)", {"x"});
    double column[] = {-1, 6, 7};
    CHECK(power_of_curse([&] { context.eval("curse(1) + curse(9)"); }) == 1);
    CHECK(power_of_curse([&] { context.eval_value("curse(2)"); }) == 2);
    CHECK(power_of_curse([&] { context.compile("curse(3)").run(); }) == 3);
    CHECK(power_of_curse([&] { context.compile("curse(4)").run_value(); }) == 4);
    CHECK(power_of_curse([&] { kernel(5); }) == 5);
    CHECK(power_of_curse([&] { kernel.map(3, {column}, column); }) == 6);
    const auto hexed = thrown_by<std::out_of_range>([&] { context.eval("hex()"); });
    CHECK(hexed && hexed->what() == std::string("hexed"));
    CHECK_THROWS(context.eval("1 +"), EXPR_ERR_SYNTAX);
    CHECK_NUMBER(context.eval("curse(-1)"), -1);
}

static void exceptions_pass_through_nested_runs_or_stop_there() {
    auto context = new_context();
    context.set_fn("curse", curse);
    context.set_fn("relay", [&] { return context.eval("curse(8)"); });
    context.set_fn("ward", [&] { return power_of_curse([&] { context.eval("curse(9)"); }); });
    context.set_fn("typo", [&] { return context.eval("1 +"); });
    CHECK(power_of_curse([&] { context.eval("relay()"); }) == 8);
    CHECK_NUMBER(context.eval("ward() + 1"), 10);
    CHECK_THROWS(context.eval("typo()"), EXPR_ERR_SYNTAX);
}

static void a_lambda_lives_as_long_as_it_is_held() {
    const auto token = std::make_shared<int>();
    const auto holder = [token] { return 1; };
    const long unheld = token.use_count();
    std::optional<expr::Kernel> kernel;
    {
        auto context = new_context();
        CHECK_THROWS(context.set_fn("", holder), EXPR_ERR_ARGUMENT);
        CHECK_THROWS(context.set_fn(std::string(1, '\0'), holder), EXPR_ERR_ARGUMENT);
        CHECK(token.use_count() == unheld);
        context.set_fn("one", holder, expr::Purity::pure);
        kernel = context.kernel("one()");
    }
    CHECK_NUMBER((*kernel)(), 1);
    kernel.reset();
    CHECK(token.use_count() == unheld);
}

static void a_lambda_may_destroy_what_runs_it() {
    auto context = std::make_unique<expr::Context>(new_context());
    std::unique_ptr<expr::Program> program;
    context->set_fn("drop_program", [&] { return program.reset(), 5; });
    context->set_fn("drop_both", [&] { return program.reset(), context.reset(), 0; });
    program = std::make_unique<expr::Program>(context->compile("[1][drop_program()]"));
    CHECK_THROWS(program->run(), EXPR_ERR_INDEX);
    program = std::make_unique<expr::Program>(context->compile("drop_both()"));
    CHECK_THROWS(program->run(), EXPR_ERR_ARGUMENT);
}

static void functions_and_operators_are_defined_by_text() {
    expr::Context context("fusion");
    context.define_fn("area", 2, "p1 * p2");
    context.define_operator("**", 2, "pow(p1, p2)");
    CHECK_NUMBER(context.eval("area(3, 2 ** 3)"), 24);
    CHECK_THROWS(context.define_fn("area", 2, {}), EXPR_ERR_SYNTAX);
    CHECK_THROWS(new_context().define_operator("**", 2, "p1"), EXPR_ERR_ARGUMENT);
}

void callback_tests() {
    RUN(functions_and_operators_are_defined_by_text);
    RUN(lambdas_are_host_functions);
    RUN(lambdas_resolve_names);
    RUN(an_exception_reaches_the_caller_of_every_kind_of_run);
    RUN(exceptions_pass_through_nested_runs_or_stop_there);
    RUN(a_lambda_lives_as_long_as_it_is_held);
    RUN(a_lambda_may_destroy_what_runs_it);
}
