extends "suite.gd"

var formula: Reference
var answer


class Target:
	extends Node

	func one():
		return 1


func less(a: float, b := 1.0):
	return a - b


func pack(a, b):
	return {"args": [a, b]}


func give(_name = null):
	return answer


func refuse(_name = null):
	return context.fail("not enough göld")


func look_up(name):
	return {"orc": {"hp": 5}, "größe": 2}.get(name)


func run(source):
	var result = context.evaluate(source)
	return context.get_error().kind if context.has_execute_failed() else result


func below(n):
	return formula.execute([n - 1]) if n > 1 else 1


func reparse():
	expect_failure(formula.parse("5"), formula, "argument", "running")
	return 1


func test_by_funcref_and_by_name():
	for jit in [0, 2]:
		context.set_option("jit", jit)
		expect_same(context.set_function("a", funcref(self, "less"), 2), OK)
		expect_same(context.set_function("b", self, "less", 1, 2), OK)
		expect_same(parsed(ExprProgram, "a(x, 3) + b(x) + b(x, 5)", ["x"]).execute([10]), 21.0)
	expect_failure(context.evaluate("a(1)"), context, "arity")
	expect_failure(context.evaluate("a(1, 'x')"), context, "type")
	expect_same(context.remove_function("a"), OK)
	expect_failure(context.evaluate("a(1, 2)"), context, "unknown_name")


func test_functions_over_values():
	context.set_value_function("pack", self, "pack", 2)
	context.set_value_function("nothing", self, "give", 0)
	expect_same(context.evaluate("pack(['é'], nothing())"), {"args": [["é"], null]})


func test_the_resolver():
	expect_same(context.set_resolver(self, "look_up"), OK)
	expect_same(context.evaluate("orc.hp * größe"), 10.0)
	expect_failure(context.evaluate("elf"), context, "unknown_name")
	expect_same(context.set_resolver(null), OK)
	expect_failure(context.evaluate("orc"), context, "unknown_name")


func test_only_pure_functions_suit_a_kernel():
	context.set_function("less", self, "less", 2)
	var kernel := ExprKernel.new()
	expect_failure(kernel.parse("less(a, 2)", ["a"], context), kernel, "read_only")
	context.set_function("less", self, "less", 2, 2, true)
	expect_same(parsed(ExprKernel, "less(a, 2)", ["a"]).map([[5, 6]]), PoolRealArray([3, 4]))


func test_failing_stops_the_run():
	context.set_variable("after", 0)
	context.set_function("f", self, "refuse", 0)
	context.set_value_function("g", self, "refuse", 0)
	context.set_resolver(funcref(self, "refuse"))
	for source in ["f()", "g()", "h"]:
		expect_failure(context.evaluate("a = %s; after = 1" % source), context, "host", "not enough göld")
	expect_same(context.get_variable("after"), 0.0)
	context.fail("outside any callback")
	expect_same(context.evaluate("1"), 1.0)


func test_a_bad_result_fails_the_run():
	context.set_function("f", self, "give", 0)
	context.set_value_function("g", self, "give", 0)
	context.set_resolver(self, "give")
	for result in [null, "1", (1 << 60) + 1]:
		answer = result
		expect_failure(context.evaluate("f()"), context, "host")
	answer = [Transform()]
	expect_failure(context.evaluate("g()"), context, "host", "a value must be")
	expect_failure(context.evaluate("h"), context, "host", "a value must be")


func test_a_method_that_does_not_fit_fails_the_run():
	context.set_value_function("less", self, "less", 0, -1)
	expect_failure(context.evaluate("less()"), context, "host", "more arguments")
	expect_failure(context.evaluate("less(1, 2, 3)"), context, "host", "fewer arguments")
	expect_failure(context.evaluate("less([])"), context, "host", "another type")
	expect_failure(context.evaluate("v = 1; for i in range(300) { v = [v] }; less(1, v)"), context, "host", "deep")
	context.set_function("f", funcref(self, "missing"), 0)
	expect_failure(context.evaluate("f()"), context, "host", "no such method")


func test_what_is_no_callback_is_refused():
	for callback in [[self], [null], [self, "missing"], [null, "less"]]:
		expect_failure(context.callv("set_function", ["f"] + callback + [0]), context, "argument", "FuncRef")
	expect_failure(context.set_function("f", self, "less", 2, 1), context, "argument", "range")


func test_a_freed_target_fails_the_run():
	var target := Target.new()
	context.set_function("f", target, "one", 0)
	context.set_value_function("g", funcref(target, "one"), 0)
	expect_same(context.evaluate("f() + g()"), 2.0)
	target.free()
	expect_failure(context.evaluate("f()"), context, "host", "freed")
	expect_failure(context.evaluate("g()"), context, "host", "freed")
	expect_failure(context.set_function("f", target, "one", 0), context, "argument")


func test_runs_nest():
	context.set_value_function("run", self, "run", 1)
	expect_same(context.evaluate("1 + run('2 + run(\"3\")')"), 6.0)
	expect_same([context.evaluate("run('1 +')"), context.has_execute_failed()], ["syntax", false])
	expect_same(context.evaluate("again = 'run(again)'; run(again)"), "limit")


func test_a_nested_run_keeps_the_outer_inputs():
	context.set_function("below", self, "below", 1, 1, true)
	for type in [ExprProgram, ExprKernel]:
		formula = parsed(type, "below(n) * n", ["n"])
		expect_same(formula.execute([10]), 3628800.0)


func test_a_running_formula_cannot_be_replaced():
	context.set_function("reparse", self, "reparse", 0, 0, true)
	for type in [ExprProgram, ExprKernel]:
		formula = parsed(type, "reparse() + 1")
		expect_same([formula.execute(), formula.has_execute_failed()], [2.0, false])
