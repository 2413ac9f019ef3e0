local expr = require("libexpr")
local suite = require("suite")
local test, equal, raises = suite.test, suite.equal, suite.raises

local function with_function(body, settings)
    local context = expr.context()
    context:set_function("f", body, settings)
    return context
end

test("a function takes as many arguments as it declares", function()
    local context = with_function(function(a, b)
        return a - (b or 10)
    end)
    equal(context:eval("f(5, 3)"), 2)
    raises("arity", "f", context.eval, context, "f(5)")
    raises("type", "", context.eval, context, "f('a', 1)")
    context:set_function("max_of", math.max)
    equal(context:eval("max_of(1, 9, 3, 4, 5, 6)"), 9)
    context:set_function("one_or_two", math.max, { min_args = 1, max_args = 2 })
    equal(context:eval("one_or_two(1) + one_or_two(1, 2)"), 3)
    raises("arity", "", context.eval, context, "one_or_two(1, 2, 3)")
    context:remove_function("f")
    raises("unknown_name", "f", context.eval, context, "f(1, 2)")
end)

test("bad settings are refused", function()
    raises("argument", "a function", with_function, 5)
    raises("argument", "'prue' is no setting", with_function, math.abs, { prue = true })
    raises("argument", "no range", with_function, math.abs, { min_args = 2, max_args = 1 })
    raises("argument", "max_args", with_function, math.abs, { max_args = 2 ^ 32 })
end)

test("a result that is no number is an error", function()
    local result = true
    local context = with_function(function()
        return result
    end)
    equal(context:eval("f()"), 1)
    for _, bad in ipairs({ "1", {} }) do
        result = bad
        raises("argument", "result must be a number", context.eval, context, "f()")
    end
    result = 2LL ^ 53 + 1
    raises("overflow", "exactly", context.eval, context, "f()")
    context:set_function("nothing", function() end)
    raises("argument", "not nil", context.eval, context, "nothing()")
end)

test("functions over values", function()
    local context = expr.context()
    context:set_value_function("count", function(...)
        return { select("#", ...), type((select(2, ...))), (...) }
    end)
    context:set_value_function("nothing", function() end)
    equal(context:eval("count({a: 'é'}, none, none)"), { 3, "nil", { a = "é" } })
    equal(context:eval("type(nothing())"), "none")
    local program = context:compile("count(1, 2)")
    raises("type", "run_value", program.run, program)
end)

test("the resolver", function()
    local context, known = expr.context(), { ["a.b"] = 2, off = false, empty = expr.none }
    context:set_resolver(function(name)
        return known[name]
    end)
    equal(context:eval("[a.b, off, empty]"), { 2, 0, expr.none })
    raises("unknown_name", "other", context.eval, context, "other")
    context:set_resolver(nil)
    raises("unknown_name", "off", context.compile, context, "off")
end)

test("an error comes back as itself, whatever it is", function()
    for _, box in ipairs({ { {} }, { "text" }, { false }, {} }) do
        local function fail()
            error(box[1], 0)
        end
        local context = with_function(fail, { pure = true })
        context:set_value_function("g", fail)
        context:set_resolver(fail)
        local kernel = context:kernel("f()")
        for _, outcome in ipairs({
            { pcall(context.eval, context, "f()") },
            { pcall(context.eval, context, "g()") },
            { pcall(context.eval, context, "unknown") },
            { pcall(context.kernel, context, "unknown") },
            { pcall(kernel) },
            { pcall(kernel.map, kernel, {}, nil, 3) },
        }) do
            assert(outcome[1] == false and outcome[2] == box[1])
        end
        raises("syntax", "", context.eval, context, "1 +")
    end
end)

test("runs nest, up to the library's limit", function()
    local context = expr.context()
    context:set_function("down", function(n)
        pcall(context.eval, context, "broken()")
        return n == 0 and 0 or 1 + context:eval(("down(%d)"):format(n - 1))
    end)
    context:set_function("broken", function()
        error("handled by down")
    end)
    equal(context:eval("down(20)"), 20)
    raises("limit", "", context.eval, context, "down(1000)")
    context:close()
end)

test("a callback cannot yield, but may resume a coroutine", function()
    local context = with_function(coroutine.yield)
    context:set_function("one", function()
        return 1
    end)
    context:set_function("resumed", coroutine.wrap(function()
        while true do
            coroutine.yield(context:eval("one()"))
        end
    end))
    coroutine.wrap(function()
        suite.contains(select(2, pcall(context.eval, context, "f()")), "yield across")
        equal(context:eval("resumed() + one() + resumed()"), 3)
    end)()
    context:close()
end)

test("Lua's stack never overflows inside the library", function()
    local context = expr.context(nil, { jit = 2 })
    context:set_function("f", function(x)
        return x
    end)
    local program = context:compile("f(1)")
    local function dive(...)
        local _ = { program:run() }
        return 1 + dive(...)
    end
    -- Frames of each size, so that the end of the stack falls at each point of a call.
    for size = 40, 79 do
        suite.contains(select(2, pcall(dive, unpack({}, 1, size))), "stack overflow")
    end
    context:close()
end)

test("more functions than LuaJIT has callback slots", function()
    local context = expr.context()
    for index = 1, 5000 do
        context:set_function("f" .. index, function()
            return index
        end)
    end
    suite.collect()
    equal(context:eval("f1() + f5000()"), 5001)
end)

test("a callback interrupts its run", function()
    local context = expr.context()
    context:set_function("stop", function()
        context:interrupt()
        return 0
    end)
    raises("interrupted", "", context.eval, context, "while true { stop() }")
    equal(context:eval("1"), 1)
end)
