extends SceneTree

const SUITES = ["contexts", "values", "programs", "callbacks", "kernels", "lifetimes", "conformance", "sample"]


func _initialize() -> void:
	yield(self, "idle_frame")
	var passed := 0
	var failed := 0
	for name in SUITES:
		var script: Script = load("res://tests/%s.gd" % name)
		for method in script.get_script_method_list() if script else []:
			if not method.name.begins_with("test_"):
				continue
			var suite: Reference = script.new()
			suite.tree = self
			suite.context = suite.ExprContext.new()
			var waiting = suite.call(method.name)
			if waiting:
				yield(waiting, "completed")
			if suite.faults or suite.checks == 0:
				failed += 1
				print("%s.%s fails:\n  %s" % [name, method.name, PoolStringArray(suite.faults).join("\n  ")])
			else:
				passed += 1
	print("%d tests pass, %d fail" % [passed, failed])
	quit(0 if passed > 0 and failed == 0 else 1)
