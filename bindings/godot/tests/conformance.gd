# Runs cases.json, which cases.py writes.
extends "suite.gd"


func decoded(json):
	if json is Array:
		var items := []
		for item in json:
			items.append(decoded(item))
		return items
	if not json is Dictionary:
		return json
	if "$int" in json or "$float" in json:
		var bytes := StreamPeerBuffer.new()
		bytes.data_array = PoolByteArray(json.values()[0])
		if "$int" in json:
			return bytes.get_64()
		return bytes.get_double()
	var entries := {}
	for key in json:
		entries[key] = decoded(json[key])
	return entries


func agrees(got, want, tolerance: float) -> bool:
	if (got is int or got is float) and (want is int or want is float):
		return got == want or (is_nan(got) and is_nan(want)) or abs(got - want) <= tolerance * max(1, abs(want))
	if typeof(got) != typeof(want):
		return false
	if got is Dictionary:
		var keys := []
		for key in got:
			keys.append(str(key))
		return keys == want.keys() and agrees(got.values(), want.values(), tolerance)
	if not got is Array:
		return got == want
	var same: bool = got.size() == want.size()
	for index in got.size():
		same = same and agrees(got[index], want[index], tolerance)
	return same


func outcome_of(case: Dictionary):
	context = speaking(case.dialect)
	context.set_option("max_steps", 3000000)
	for option in case.get("options", []):
		expect_same(context.set_option(option, true), OK)
	for name in case.get("vars", {}):
		if context.set_variable(name, case.vars[name]) != OK:
			return null
	return context.evaluate(case.src)


func passes(case: Dictionary, got) -> bool:
	if context.has_execute_failed():
		return case.get("error") in ["any", context.get_error().kind]
	if "type" in case and typeof(got) != {"int": TYPE_INT, "float": TYPE_REAL}[case.type]:
		return false
	return "want" in case and agrees(got, case.want, case.get("tol", 0.0))


func test_every_case():
	var file := File.new()
	expect_same(file.open("res://tests/cases.json", File.READ), OK)
	var cases: Array = decoded(parse_json(file.get_as_text()))
	expect(cases.size() > 4000)
	for case in cases:
		var got = outcome_of(case)
		if not passes(case, got):
			expect(false, "%s %s gives %s %s" % [case.dialect, case.id, var2str(got), context.get_error_text()])
