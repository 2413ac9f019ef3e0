# A damage formula that the player may edit. The table follows each keystroke that makes sense.
extends VBoxContainer

const ExprContext = preload("res://addons/libexpr/context.gdns")
const ExprProgram = preload("res://addons/libexpr/program.gdns")

const ENEMIES = [
	{"name": "slime", "armour": 0},
	{"name": "orc", "armour": 25},
	{"name": "golem", "armour": 150},
]
const WEAKNESSES = {"slime": 1.5, "orc": 1.0, "golem": 0.5}

var context := ExprContext.new()
var damage := ExprProgram.new()


func _ready() -> void:
	context.set_option("read_only", true)
	context.set_option("max_steps", 10000)
	context.set_option("max_memory", 1 << 20)
	context.set_option("max_source_bytes", 4096)
	context.set_constant("attack", 40)
	context.set_value_function("weakness", self, "weakness", 1)
	apply($Formula.text)
	print($Table.text)


func weakness(enemy_name):
	if not enemy_name in WEAKNESSES:
		return context.fail("there is no such enemy")
	return WEAKNESSES[enemy_name]


func apply(source: String) -> void:
	if damage.parse(source, ["enemy"], context) != OK:
		show_problem()
		return
	var lines := PoolStringArray()
	for enemy in ENEMIES:
		var dealt = damage.execute([enemy])
		if damage.has_execute_failed():
			show_problem()
			return
		lines.append("%s takes %s" % [enemy.name, dealt])
	$Table.text = lines.join("\n")
	$Problem.text = ""


func show_problem() -> void:
	var error: Dictionary = damage.get_error()
	$Problem.text = "Column %d: %s" % [error.column, error.message]
