#include "suite.hpp"

using expr::Type;
using expr::Value;
using namespace std::string_literals;

static void scalars_keep_their_type() {
    CHECK(Value().type() == Type::none && Value(0).type() == Type::integer &&
          Value(0.5f).type() == Type::floating);
    CHECK(Value(INT64_MIN).integer() == INT64_MIN && Value(true).integer() == 1);
    CHECK(Value(std::uint64_t{INT64_MAX}).integer() == INT64_MAX);
    CHECK_THROWS(Value(std::uint64_t{INT64_MAX} + 1), EXPR_ERR_OVERFLOW);
    CHECK_NUMBER(Value(7).number(), 7);
    CHECK(Value("a\0b"s).string() == "a\0b"s && Value(std::string_view()).string().empty());
    CHECK_THROWS(Value("\xff"), EXPR_ERR_ARGUMENT);
}

static void reading_another_type_throws() {
    CHECK_THROWS(Value("1").number(), EXPR_ERR_TYPE);
    CHECK_THROWS(Value(1.0).integer(), EXPR_ERR_TYPE);
    CHECK_THROWS(Value(1).string(), EXPR_ERR_TYPE);
    CHECK_THROWS(Value::list().find("key"), EXPR_ERR_TYPE);
    CHECK_THROWS(Value::list({1}).at(1), EXPR_ERR_INDEX);
    CHECK_THROWS(Value::list({1}).key_at(0), EXPR_ERR_INDEX);
    CHECK_THROWS(Value(1).push(2), EXPR_ERR_TYPE);
    CHECK_THROWS(Value::map().insert(Value(), 2), EXPR_ERR_TYPE);
}

static void containers_go_both_ways() {
    auto context = new_context();
    context.set_var("orc", Value::map({{"hp", 30}, {"at", Value::list({1, 2.5})}}));
    const Value orc = context.eval_value("orc.at = orc.at * 2; orc");
    CHECK(orc.type() == Type::map && orc.size() == 2 && !orc.find("mana"));
    CHECK_STRING(orc.key_at(1).string(), "at");
    CHECK_STRING(orc.find("at")->text(), "[2, 5]");
}

static void copies_are_deep_and_moves_leave_none() {
    Value list = Value::list({Value::list({1})});
    Value copy = list;
    list.push(list);
    CHECK_STRING(list.text(), "[[1], [[1]]]");
    CHECK_STRING(copy.text(), "[[1]]");
    copy = copy.at(0);
    CHECK_STRING(copy.text(), "[1]");
    const Value moved = std::move(copy);
    CHECK(moved.size() == 1 && copy.type() == Type::none);
    CHECK_THROWS(copy.text(), EXPR_ERR_ARGUMENT);
}

void value_tests() {
    RUN(scalars_keep_their_type);
    RUN(reading_another_type_throws);
    RUN(containers_go_both_ways);
    RUN(copies_are_deep_and_moves_leave_none);
}
