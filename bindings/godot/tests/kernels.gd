extends "suite.gd"

var pool := PoolRealArray()
var columns := []


func meddle(x):
	pool = PoolRealArray()
	columns.clear()
	return x


func test_a_kernel_is_frozen():
	context.set_variable("c", 1)
	var kernel := parsed(ExprKernel, "a + c", ["a"])
	context.set_variable("c", 100)
	expect_same([kernel.execute([2]), kernel.execute([true])], [3.0, 2.0])
	expect_failure(kernel.execute([(1 << 60) + 1]), kernel, "overflow")
	expect_failure(kernel.execute([9223372036854775807]), kernel, "overflow")


func test_every_type_of_column_at_every_length():
	var kernel := parsed(ExprKernel, "a * b + c - d + e", ["a", "b", "c", "d", "e"])
	for length in [0, 1, 3, 8, 19, 250]:
		var rows := range(length)
		var want := []
		for row in rows:
			want.append(row * row + 0.5)
		var inputs := [PoolRealArray(rows), PoolIntArray(rows), PoolByteArray(rows), rows, 0.5]
		expect_same(kernel.map(inputs), PoolRealArray(want))
		expect_same(kernel.map(inputs, TYPE_INT_ARRAY), PoolIntArray(want))
		expect_same(kernel.map(inputs, TYPE_ARRAY), want)


func test_an_array_keeps_doubles():
	expect_same(parsed(ExprKernel, "a", ["a"]).map([[0.1]], TYPE_ARRAY), [0.1])


func test_numbers_alone_make_one_row():
	expect_same(parsed(ExprKernel, "a + 1", ["a"]).map([1]), PoolRealArray([2]))


func test_vectors_and_colours_are_a_column_for_each_part():
	var kernel := parsed(ExprKernel, "a * 1000 + b * 100 + c * 10 + d", ["a", "b", "c", "d"])
	var want := PoolRealArray([1234, 5678])
	expect_same(kernel.map([[1, 5], PoolVector2Array([Vector2(2, 3), Vector2(6, 7)]), [4, 8]]), want)
	expect_same(kernel.map([PoolVector3Array([Vector3(1, 2, 3), Vector3(5, 6, 7)]), [4, 8]]), want)
	expect_same(kernel.map([PoolColorArray([Color(1, 2, 3, 4), Color(5, 6, 7, 8)])]), want)
	expect_same(kernel.map([PoolColorArray()]), PoolRealArray())


func test_bad_columns_are_refused():
	var kernel := parsed(ExprKernel, "a + b", ["a", "b"])
	expect_failure(kernel.map([PoolRealArray([1, 2]), PoolRealArray([1])]), kernel, "argument", "1 rows")
	expect_failure(kernel.map([[], [1]]), kernel, "argument", "1 rows")
	expect_failure(kernel.map([1]), kernel, "argument", "given 1")
	expect_failure(kernel.map([1, PoolColorArray([Color()])]), kernel, "argument", "given 5")
	for bad in [null, "1", ["1"], PoolStringArray(["1"]), Vector2()]:
		expect_failure(kernel.map([1, bad]), kernel, "type")
	expect_failure(kernel.map([1, 1], TYPE_STRING), kernel, "argument")
	kernel = ExprKernel.new()
	expect_failure(kernel.map([]), kernel, "argument", "parse")


func test_a_failed_row_is_named():
	var kernel := parsed(ExprKernel, "[7, 3e9][i]", ["i"])
	for type in [TYPE_REAL_ARRAY, TYPE_ARRAY]:
		expect_failure(kernel.map([[0, 1, 2, 0]], type), kernel, "index")
		expect_same(kernel.get_error().row, 2)
	expect_failure(kernel.map([[0, 1]], TYPE_INT_ARRAY), kernel, "overflow")
	expect_same(kernel.get_error().row, 1)


func test_a_callback_may_drop_the_columns():
	context.set_function("meddle", self, "meddle", 1, 1, true)
	pool = PoolRealArray(range(1000))
	columns = [pool]
	expect_same(parsed(ExprKernel, "meddle(x)", ["x"]).map(columns), PoolRealArray(range(1000)))
