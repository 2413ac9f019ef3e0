# Times libexpr beside Godot's Expression, and prints a table in nanoseconds:
#
#     godot3-server --path bindings/godot/sample -s benchmark.gd [--rows=N]
extends SceneTree

const ExprProgram = preload("res://addons/libexpr/program.gdns")
const ExprKernel = preload("res://addons/libexpr/kernel.gdns")

const NAMES = ["a", "b"]
const FORMULAS = {
	"Short": "a * b + 1.0",
	"Damage": "clamp(a * 100.0 / (100.0 + b) * (1.0 + 0.05 * floor(a / 10.0)), 1.0, 999.0)",
	"Wave": "sin(a) * cos(b) + sqrt(a * a + b * b) * exp(-abs(a - b) / 50.0)",
}
const ROUNDS = 9
# Parsing is slower than running, so it is repeated less.
const ROWS_PER_PARSE = 50

var rows := 100000
var a := PoolRealArray()
var b := PoolRealArray()


func _init() -> void:
	for argument in OS.get_cmdline_args():
		if argument.begins_with("--rows="):
			rows = int(max(ROWS_PER_PARSE, int(argument.trim_prefix("--rows="))))
	for row in rows:
		a.append(row % 97 + 0.5)
		b.append(row % 89 + 0.25)

	print("Godot %s, %s build" % [Engine.get_version_info().string, "debug" if OS.is_debug_build() else "release"])
	print("| Formula | `Expression` | Program | Kernel | Kernel's `map` | `Expression.parse` | Program's `parse` |")
	print("| --- | ---: | ---: | ---: | ---: | ---: | ---: |")
	var agreed := true
	for title in FORMULAS:
		agreed = race(title, FORMULAS[title]) and agreed
	quit(0 if agreed else 1)


func race(title: String, source: String) -> bool:
	var expression := Expression.new()
	var program := ExprProgram.new()
	var kernel := ExprKernel.new()
	for formula in [expression, program, kernel]:
		if formula.parse(source, NAMES) != OK:
			printerr(formula.get_error_text())
			return false
	var mapped: Array = kernel.map([a, b], TYPE_ARRAY)
	for row in range(0, rows, ROWS_PER_PARSE):
		var inputs := [a[row], b[row]]
		for result in [program.execute(inputs), kernel.execute(inputs), mapped[row]]:
			if not is_equal_approx(result, expression.execute(inputs)):
				printerr("%s: the engines disagree in row %d" % [title, row])
				return false

	# The contestants take turns, and each keeps its best round.
	var best := [INF, INF, INF, INF, INF, INF]
	for _round in ROUNDS:
		var times := [
			time_execute(expression),
			time_execute(program),
			time_execute(kernel),
			time_map(kernel),
			time_parse(expression, source),
			time_parse(program, source),
		]
		for index in times.size():
			best[index] = min(best[index], times[index])
	var cells := PoolStringArray([title])
	for index in best.size():
		var peer := 0 if index < 4 else 4
		var cell: String = ("%.1f" if best[index] < 100 else "%.0f") % best[index]
		cells.append(cell if index == peer else "%s (%.1f×)" % [cell, best[peer] / max(best[index], 0.01)])
	print("| %s |" % cells.join(" | "))
	return true


func time_execute(formula: Reference) -> float:
	var start := OS.get_ticks_usec()
	for row in rows:
		formula.execute([a[row], b[row]])
	return nanoseconds_each(start, rows)


func time_map(kernel: Reference) -> float:
	var start := OS.get_ticks_usec()
	kernel.map([a, b])
	return nanoseconds_each(start, rows)


func time_parse(formula: Reference, source: String) -> float:
	var count := int(float(rows) / ROWS_PER_PARSE)
	var start := OS.get_ticks_usec()
	for _time in count:
		formula.parse(source, NAMES)
	return nanoseconds_each(start, count)


func nanoseconds_each(start: int, count: int) -> float:
	return (OS.get_ticks_usec() - start) * 1000.0 / count
