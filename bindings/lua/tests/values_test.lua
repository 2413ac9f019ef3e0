local expr = require("libexpr")
local suite = require("suite")
local test, equal, raises = suite.test, suite.equal, suite.raises

local function round_trip(value)
    return expr.eval("x", { x = value })
end

local function as_text(value)
    return expr.eval("str(x)", { x = value })
end

local function nested(depth)
    local value = 1
    for _ = 1, depth do
        value = { value }
    end
    return value
end

test("values come back as they went", function()
    for _, value in ipairs({ 0.1, -1 / 0, "", "a\0b", "é😀", {}, { 1, { "a" } }, { a = { b = {} } } }) do
        equal(round_trip(value), value)
    end
    equal(round_trip({ true, false }), { 1, 0 })
    equal(1 / round_trip(-0.0), -math.huge)
end)

test("none is nil alone, and expr.none in a table", function()
    equal(expr.eval("none"), nil)
    equal(round_trip(expr.none), nil)
    equal(expr.eval("[1, none, {a: none}]"), { 1, expr.none, { a = expr.none } })
    equal(as_text({ expr.none, 2 }), "[none, 2]")
    raises("argument", "no item 2", round_trip, { 1, nil, 3 })
end)

test("an empty table is a list, unless it is marked", function()
    equal(as_text({}), "[]")
    equal(as_text(expr.map()), "{}")
    equal(as_text(expr.eval("{}")), "{}")
    raises("argument", "metatable", expr.map, setmetatable({}, {}))
end)

test("a map keeps its order, or is sorted", function()
    local map = expr.eval("{z: 1, m: 2, a: 3}")
    map.m, map.c, map.b = nil, 4, 5
    equal(expr.eval("keys(x)", { x = map }), { "z", "a", "b", "c" })
    equal(expr.eval("keys(x)", { x = { z = 1, B = 2, a = 3 } }), { "B", "a", "z" })
    equal(expr.eval("keys(x)", { x = expr.map({ a = 1, b = 2 }, { "b", "b", "gone" }) }), { "b", "a" })
    equal(next(expr.eval("{}")), nil)
end)

test("number keys, where the dialect has them", function()
    local context = expr.context("obse")
    for _, map in ipairs({ expr.map({ "a", "b" }), { [0.5] = 1, [-1] = 2 } }) do
        context:set("x", map)
        equal(context:get("x"), map)
    end
    raises("argument", "a map's key", round_trip, { [true] = 1 })
end)

test("a Lua number is a float, and 7LL an int", function()
    local context = expr.context("fusion")
    context:set("x", 7)
    context:set("n", 7LL)
    equal({ context:eval("x / 2"), context:eval("n / 2") }, { 3.5, 3 })
    raises("overflow", "", round_trip, 2LL ^ 53 + 1)
    raises("overflow", "does not fit", round_trip, 2ULL ^ 63)
end)

test("what has no counterpart is refused", function()
    raises("argument", "not function", round_trip, { 1, { print } })
    raises("argument", "not userdata", round_trip, io.stdout)
    raises("argument", "UTF-8", round_trip, { key = "\237\160\128" })
end)

test("depth is limited in both directions", function()
    equal(round_trip(nested(256)), nested(256))
    raises("limit", "256", round_trip, nested(257))
    raises("limit", "256", expr.eval, "[x]", { x = nested(256) })
    raises("limit", "256", expr.eval, "let a = 1; for i in range(100000) { a = [a] }; a")
    local itself = {}
    itself[1], itself[2] = itself, itself
    raises("limit", "contains itself", round_trip, itself)
end)

test("a table that is shared 2^100 times meets the library's limit", function()
    local shared = { 1 }
    for _ = 1, 100 do
        shared = { shared, shared }
    end
    local context = expr.context(nil, { max_memory = 2 ^ 20 })
    raises("out_of_memory", "max_memory", context.set, context, "x", shared)
end)
