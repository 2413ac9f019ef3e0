extends "suite.gd"


func test_it_is_used_like_expression():
	for formula in [Expression.new(), ExprProgram.new(), ExprKernel.new()]:
		expect_same(formula.parse("a +", ["a"]), ERR_INVALID_PARAMETER)
		expect(formula.get_error_text() != "")
		expect_same(formula.parse("a * b + 1.0", PoolStringArray(["a", "b"])), OK)
		for a in 100:
			expect_same([formula.execute([a, 0.5]), formula.has_execute_failed()], [a * 0.5 + 1, false])
		formula.parse("2.5")
		expect_same(formula.execute(), 2.5)


func test_misuse():
	for formula in [ExprProgram.new(), ExprKernel.new()]:
		expect_failure(formula.execute(), formula, "argument", "parse")
		expect_failure(formula.parse("1", [1]), formula, "argument", "String")
		for wrong in [self, ExprProgram.new(), Reference.new()]:
			expect_failure(formula.parse("1", [], wrong), formula, "argument", "ExprContext")
		formula.parse("a", ["a"], null)
		expect_failure(formula.execute([]), formula, "argument", "given 0")
		expect_failure(formula.execute([1, 2]), formula, "argument", "given 2")
		expect_failure(formula.execute([self]), formula, "type")


func test_a_failed_parse_changes_nothing():
	for type in [ExprProgram, ExprKernel]:
		var formula := parsed(type, "a + 1", ["a"])
		expect_failure(formula.parse("b +", ["b", "c"], context), formula, "syntax")
		expect_same(formula.execute([1]), 2.0)
		expect_failure(context.get_variable("b"), context, "unknown_name")


func test_variables_are_read_at_each_run():
	context.set_variable("hp", 10)
	context.set_variable("hit", "kept")
	var program := parsed(ExprProgram, "hp -= hit", ["hit"])
	expect_same(context.get_variable("hit"), "kept")
	program.execute([3])
	program.execute([3])
	expect_same(context.get_variable("hp"), 4.0)


func test_inputs_of_any_type():
	var program := parsed(ExprProgram, "a + a", ["a"])
	expect_same([program.execute([1]), program.execute(["x"]), program.execute([Vector2(1, 2)])], [2.0, "xx", [2.0, 4.0]])


func test_tags_type_the_inputs_of_blitz():
	context = speaking("blitz")
	expect_same(parsed(ExprProgram, "a / 2 + c + b", ["a%", "b$", "c"]).execute([7, "!", 0.5]), "3.5!")


func test_a_failed_run_has_its_span():
	var source := "len('😀') + [1][i]"
	for type in [ExprProgram, ExprKernel]:
		var formula := parsed(type, source, ["i"])
		expect_failure(formula.execute([5]), formula, "index")
		expect_same([formula.get_error().start, formula.get_error().end], [11, source.length()])
		expect(not context.has_execute_failed())
