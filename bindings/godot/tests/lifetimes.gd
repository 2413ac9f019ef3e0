extends "suite.gd"

var formula: Reference
var started := Semaphore.new()


class Owner:
	var context: Reference

	func _init(given):
		context = given
		context.set_function("one", self, "one", 0, 0, true)

	func one():
		return 1


func drop():
	formula = null
	context = null
	return 1


func start():
	started.post()
	return 0


func execute(running):
	return running.execute()


func churn(parent):
	var sum := 0.0
	for index in 500:
		sum += parent.execute([index])
	return sum


func watched_funcref() -> WeakRef:
	var callback := funcref(self, "start")
	context.set_function("f", callback, 0, 0, true)
	return weakref(callback)


func is_alive(watched: WeakRef) -> bool:
	return watched.get_ref() != null


func test_programs_and_kernels_outlive_the_context():
	for type in [ExprProgram, ExprKernel]:
		context = ExprContext.new()
		var callback := watched_funcref()
		formula = parsed(type, "f() + 1")
		context = null
		expect_same([formula.execute(), is_alive(callback)], [1.0, true])
		formula = null
		expect(not is_alive(callback))


func test_what_is_replaced_is_released():
	var first := watched_funcref()
	var second := watched_funcref()
	expect_same([is_alive(first), is_alive(second)], [false, true])
	formula = parsed(ExprProgram, "f()")
	context = null
	formula.parse("1")
	expect(not is_alive(second))


func test_a_callback_does_not_keep_its_own_owner_alive():
	var owner := Owner.new(ExprContext.new())
	var watched := weakref(owner)
	expect_same(owner.context.evaluate("one()"), 1.0)
	owner = null
	expect(not is_alive(watched))


func test_a_callback_may_drop_what_is_running():
	var watched := []
	for type in [ExprProgram, ExprKernel, ExprContext]:
		context = ExprContext.new()
		context.set_function("drop", self, "drop", 0, 0, true)
		watched.append(context.get_instance_id())
		if type == ExprContext:
			expect_same(context.evaluate("drop() + drop()"), 2.0)
		else:
			formula = type.new()
			formula.parse("drop() + drop()", [], context)
			watched.append(formula.get_instance_id())
			expect_same(formula.execute(), 2.0)
	yield(tree, "idle_frame")
	yield(tree, "idle_frame")
	for id in watched:
		expect(instance_from_id(id) == null)


func test_another_thread_interrupts_a_run():
	context.set_option("max_steps", 0)
	context.set_function("start", self, "start", 0, 0, true)
	for type in [ExprProgram, ExprKernel]:
		formula = parsed(type, "let a = start(); while a < 1 { }; a")
		var thread := Thread.new()
		thread.start(self, "execute", formula)
		started.wait()
		context.interrupt()
		expect_failure(thread.wait_to_finish(), formula, "interrupted")
	expect_same(context.evaluate("1"), 1.0)


func test_programs_of_one_context_run_and_die_on_several_threads():
	var threads := []
	for _index in 3:
		threads.append(Thread.new())
		threads[-1].start(self, "churn", parsed(ExprProgram, "len(str([n])) * 0 + n", ["n"]))
	for _index in 200:
		ExprProgram.new().parse("n + 1", ["n"], context)
	context = null
	for thread in threads:
		expect_same(thread.wait_to_finish(), 124750.0)
