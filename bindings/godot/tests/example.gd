# Runs a block of the page as a node.
extends SceneTree


func _initialize() -> void:
	root.add_child(load("res://example.gd").new())
	yield(self, "idle_frame")
	quit()
