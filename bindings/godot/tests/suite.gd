# What every suite extends. Each method whose name starts with `test_` is a test.
extends Reference

const ExprContext = preload("res://addons/libexpr/context.gdns")
const ExprProgram = preload("res://addons/libexpr/program.gdns")
const ExprKernel = preload("res://addons/libexpr/kernel.gdns")

var tree: SceneTree
var checks := 0
var faults := []
var context: Reference


func expect(condition: bool, fault := "a condition is false") -> void:
	checks += 1
	if not condition:
		faults.append("check %d: %s" % [checks, fault])


# Types, order and bits must match, which `==` does not ask.
func expect_same(got, want) -> void:
	expect(var2bytes(got) == var2bytes(want), "%s instead of %s" % [var2str(got), var2str(want)])


# `outcome` is what a method of `object` has just returned.
func expect_failure(outcome, object: Reference, kind: String, words := "") -> void:
	var error: Dictionary = object.get_error()
	var refused: bool = outcome == null or (outcome is int and outcome == ERR_INVALID_PARAMETER)
	var fits: bool = object.has_execute_failed() and error.kind == kind and (not words or words in error.message)
	expect(refused and fits, "%s and %s instead of %s" % [outcome, error, kind])


func speaking(dialect: String) -> Reference:
	var made := ExprContext.new()
	expect_same(made.set_dialect(dialect), OK)
	return made


func parsed(type: NativeScript, source: String, names := []) -> Reference:
	var formula: Reference = type.new()
	expect(formula.parse(source, names, context) == OK, formula.get_error_text())
	return formula
