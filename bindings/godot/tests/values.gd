extends "suite.gd"


func echo(value):
	return context.get_variable("value") if context.set_variable("value", value) == OK else null


func test_values_come_back_as_they_went():
	for value in [null, 0.1, -INF, "", char(0xFEFF) + "é€😀", [], {}, [1.0, ["a", null], {"b": [{}], "a": 2.0}]]:
		expect_same(echo(value), value)
		expect(not context.has_execute_failed())
	expect(is_nan(echo(NAN)))


func test_other_things_that_stand_for_values():
	expect_same(echo([true, 7, Vector2(1, 2)]), [1.0, 7.0, [1.0, 2.0]])
	expect_same(echo([Vector3(1, 2, 3), Color(0, 0.5, 1)]), [[1.0, 2.0, 3.0], [0.0, 0.5, 1.0, 1.0]])
	for pool in [PoolByteArray([1, 2]), PoolIntArray([1, 2]), PoolRealArray([1, 2])]:
		expect_same(echo(pool), [1.0, 2.0])
	expect_same(echo([PoolStringArray(["a"]), PoolVector2Array([Vector2(1, 2)])]), [["a"], [[1.0, 2.0]]])


func test_ints_and_number_keys():
	expect_failure(echo((1 << 60) + 1), context, "overflow")
	context = speaking("fusion")
	expect_same(echo([7, 7.0]), [7, 7.0])
	context = speaking("obse")
	expect_same(echo({-1: "a", 2.5: "b"}), {-1.0: "a", 2.5: "b"})


func test_what_is_no_value_is_refused():
	context.set_variable("value", 1)
	var twins := {}
	twins[1] = 1
	twins[1.0] = 2
	for value in [self, Transform(), NodePath("a"), {null: 1}, {Vector2(): 1}, twins]:
		expect_failure(echo(value), context, "type")
		expect_failure(echo([1, {"a": value}]), context, "type")
	expect_failure(echo({char(0xDC00): 1}), context, "argument")
	expect_same(context.get_variable("value"), 1.0)


func test_a_nul_goes_in_but_cannot_come_back():
	expect_failure(echo([1, {"a": parse_json('"a\\u0000b"')}]), context, "type", "NUL")
	expect_same(context.evaluate("len(value[1].a)"), 3.0)


func test_depth_is_limited_both_ways():
	var deep = 1.0
	for _level in 256:
		deep = [deep]
	expect_same(echo(deep), deep)
	expect_failure(context.evaluate("[value]"), context, "limit", "deep")
	expect_failure(echo([deep]), context, "limit", "deep")
	expect_failure(context.evaluate("for i in range(100000) { value = {a: value} }; value"), context, "limit", "deep")


func test_cycles_and_vast_sharing_are_refused():
	var cycle := {}
	cycle.again = [cycle, cycle]
	expect_failure(echo(cycle), context, "limit", "itself")
	cycle.clear()
	var shared = "x".repeat(1000)
	for _level in 100:
		shared = [shared, shared]
	expect_failure(echo(shared), context, "limit", "256 MiB")
