#include "suite.hpp"

#include <future>

static void kernels_are_called_like_functions() {
    const auto kernel = new_context().kernel("a * 10 + b", {"a", "b"});
    const double args[] = {3, 4};
    CHECK(kernel.parameter_count() == 2 && !kernel.listing().empty());
    CHECK(kernel.tier() != expr::Tier::none && kernel.map_tier() != expr::Tier::none);
    CHECK_NUMBER(kernel(1, 2.5), 12.5);
    CHECK_NUMBER(kernel.call(args, 2), 34);
    if (CHECK((kernel.function() != nullptr) == (kernel.tier() == expr::Tier::machine_code)) &&
        kernel.function())
        CHECK_NUMBER(kernel.function()(args), 34);
    CHECK_THROWS(kernel(1), EXPR_ERR_ARGUMENT);
    CHECK_THROWS(kernel(1, 2, 3), EXPR_ERR_ARGUMENT);
    CHECK_THROWS(new_context().kernel("random()"), EXPR_ERR_READ_ONLY);
}

static void columns_take_their_type_from_the_pointer() {
    struct Unit {
        float speed;
        std::int32_t level;
    } units[] = {{1.5f, 2}, {2.5f, 4}};
    const double bonus = 100;
    double results[2];
    const auto kernel = new_context().kernel("speed * level + bonus", {"speed", "level", "bonus"});
    kernel.map(2, {{&units->speed, sizeof(Unit)}, {&units->level, sizeof(Unit)}, {&bonus, 0}}, results);
    CHECK(results[0] == 103 && results[1] == 110);
    kernel.map(2, std::vector<expr::Input>(3, results), {&units->level, sizeof(Unit)});
    CHECK(units[0].level == 103 * 104 && units[1].level == 110 * 111);
    CHECK_THROWS(kernel.map(2, {results}, results), EXPR_ERR_ARGUMENT);
}

static void a_kernel_error_has_its_span_and_row() {
    const auto kernel = new_context().kernel("1 + (x & 1)", {"x"});
    double column[] = {1, 2, 2.5};
    const auto in_call = thrown_by([&] { kernel(0.5); });
    CHECK(in_call && in_call->status() == EXPR_ERR_DOMAIN && in_call->span().start >= 4 && !in_call->row());
    const auto in_map = thrown_by([&] { kernel.map(3, {column}, column); });
    CHECK(in_map && in_map->status() == EXPR_ERR_DOMAIN && in_map->line() == 1 && in_map->row() == 2u);
    const auto in_arguments = thrown_by([&] { kernel.map(3, {column}, {column, 0}); });
    CHECK(in_arguments && in_arguments->status() == EXPR_ERR_ARGUMENT && !in_arguments->row());
}

static void each_thread_gets_its_own_exceptions() {
    auto context = new_context();
    context.set_fn(
        "toss", [](double number) -> double { throw number; }, expr::Purity::pure);
    const auto kernel = context.kernel("toss(x)", {"x"});
    std::vector<std::future<bool>> threads;
    for (int thread = 0; thread < 4; thread++) {
        threads.push_back(std::async(std::launch::async, [kernel, thread] {
            for (int turn = 0; turn < 100; turn++)
                if (thrown_by<double>([&] { kernel(thread); }) != thread) return false;
            return true;
        }));
    }
    for (auto &thread : threads) CHECK(thread.get());
}

void kernel_tests() {
    RUN(kernels_are_called_like_functions);
    RUN(columns_take_their_type_from_the_pointer);
    RUN(a_kernel_error_has_its_span_and_row);
    RUN(each_thread_gets_its_own_exceptions);
}
