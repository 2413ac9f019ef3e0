extends "suite.gd"


func type_in(scene: Node, source: String) -> void:
	scene.get_node("Formula").emit_signal("text_changed", source)


func test_the_table_follows_good_edits_and_survives_bad_ones():
	var scene: Node = load("res://damage.tscn").instance()
	tree.root.add_child(scene)
	expect_same(scene.get_node("Table").text, "slime takes 60\norc takes 32\ngolem takes 8")
	var table := "slime takes 40\norc takes 15\ngolem takes 0"
	type_in(scene, "max(attack - enemy.armour, 0)")
	expect_same([scene.get_node("Table").text, scene.get_node("Problem").text], [table, ""])
	for source in ["atack", "attack = 1", "while true { }", "weakness([1])"]:
		type_in(scene, source)
		expect_same(scene.get_node("Table").text, table)
		expect(scene.get_node("Problem").text.begins_with("Column "))
	scene.free()
