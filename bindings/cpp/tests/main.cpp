#include "suite.hpp"

int main() {
    context_tests();
    value_tests();
    callback_tests();
    kernel_tests();
    return finish_suite("cpp") != 0;
}
