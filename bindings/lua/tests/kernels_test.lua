local expr = require("libexpr")
local ffi = require("ffi")
local suite = require("suite")
local test, equal, raises = suite.test, suite.equal, suite.raises

local function kernel_of(source, ...)
    return expr.context(nil, { strict_math = true }):kernel(source, { ... })
end

local function array(c_type, ...)
    return ffi.new(c_type .. "[?]", select("#", ...), { ... })
end

local function cells(data, count)
    local list = {}
    for index = 1, count do
        list[index] = data[index - 1]
    end
    return list
end

test("a kernel is called like a function", function()
    equal(kernel_of("42")(), 42)
    local digits = kernel_of("a*1e5 + b*1e4 + c*1e3 + d*100 + e*10 + f", "a", "b", "c", "d", "e", "f")
    equal(digits(true, 2, 3LL, 4, 5, 6), 123456)
    local names, source = {}, "0"
    for count = 1, 10 do
        names[count], source = "p" .. count, ("(%s) * 10 + p%d"):format(source, count)
        local numbers = { 1, 2, 3, 4, 5, 6, 7, 8, 9, 0 }
        local kernel = kernel_of(source, unpack(names))
        equal(kernel(unpack(numbers, 1, count)), tonumber(table.concat(numbers, "", 1, count)))
        numbers[count] = "1"
        raises("argument", "not string", kernel, unpack(numbers, 1, count))
    end
    raises("argument", "(a, b, c, d, e, f), but the number of arguments is 1", digits, 1)
    raises("argument", "not nil", digits, 1, 2, 3, 4, 5, nil)
    equal(raises("div_zero", "", kernel_of("1 + 1 / x", "x"), 0).line, 1)
end)

test("tiers and the listing", function()
    local kernel = expr.context(nil, { jit = 0 }):kernel("x + 1", { "x" })
    equal({ kernel:tier(), kernel:map_tier() }, { "interpreter", "columns" })
    suite.contains(kernel:listing(), "interpreter")
end)

test("a kernel takes only pure functions, which may call it again", function()
    local context, kernel = expr.context(), nil
    context:set_function("impure", math.abs)
    raises("read_only", "impure", context.kernel, context, "impure(1)")
    context:set_function("below", function(n)
        return n <= 1 and 1 or kernel(n - 1)
    end, { pure = true })
    kernel = context:kernel("below(n) * n", { "n" })
    equal(kernel(5), 120)
    equal(kernel:map({ { 3, 4 } }), { 6, 24 })
end)

test("Lua arrays, FFI arrays and numbers as columns", function()
    local kernel = kernel_of("a * b + c", "a", "b", "c")
    equal(kernel:map({ { 1, 2 }, array("float", 3, 4), 0.5 }), { 3.5, 8.5 })
    equal(kernel:map({ {}, 1, 1 }), {})
    equal(kernel:map({ 1, 2, 3 }, nil, 2), { 5, 5 })
    local ints, list = array("int32_t", 1, 2, 3), { 7, 8 }
    assert(kernel:map({ ints, 2.5, 0 }, ints, 2) == ints)
    equal(cells(ints, 3), { 2, 5, 3 })
    assert(kernel:map({ list, 2, 0 }, list) == list)
    equal(list, { 14, 16 })
end)

test("offsets and strides", function()
    local kernel, records = kernel_of("x + speed", "x", "speed"), array("float", 0, 1, 10, 2, 20, 3)
    local x = expr.column(records, { stride = 2 })
    kernel:map({ x, expr.column(records + 1, { stride = 2, rows = 3 }) }, x)
    equal(cells(records, 6), { 1, 1, 12, 2, 23, 3 })
    local backwards = expr.column(records, { offset = 4, stride = -2 })
    equal(kernel:map({ backwards, expr.column(records, { offset = 5, stride = 0 }) }), { 26, 15, 4 })
end)

test("an input that the output overlaps is read first", function()
    local kernel, data, want = kernel_of("x", "x"), ffi.new("double[1000]"), {}
    for index = 1, 1000 do
        data[index - 1], want[1001 - index] = index, index
    end
    kernel:map({ expr.column(data, { offset = 999, stride = -1 }) }, data)
    equal(cells(data, 1000), want)
    kernel:map({ data }, expr.column(data, { offset = 1 }), 999)
    equal(cells(data, 1000), { 1000, unpack(want, 1, 999) })
end)

test("columns are checked", function()
    local kernel, three = kernel_of("a + b", "a", "b"), array("double", 1, 2, 3)
    local function refused(part, ...)
        raises("argument", part, kernel.map, kernel, ...)
    end
    refused("number of inputs is 1", { three })
    refused("2 rows, not 3", { three, { 1, 2 } })
    refused("3 rows, not 2", { { 1, 2 }, 1 }, three)
    refused("3 rows, not 4", { three, three }, nil, 4)
    refused("number of rows", { three, three }, nil, -1)
    refused("give the number of rows", { 1, 2 })
    refused("a pointer has no length", { three + 0, 1 })
    refused("an item of a column", { { 1, "2" }, 1 })
    refused("the output", { three, 1 }, 5)
    refused("stride", { three, 1 }, expr.column(three, { stride = 0 }))
    raises("argument", "outside", expr.column, three, { offset = 4 })
    raises("argument", "outside", expr.column, three, { offset = 3, stride = 0, rows = 1 })
    raises("argument", "outside", expr.column, three, { stride = 2, rows = 3 })
    raises("argument", "outside", expr.column, three, { offset = 1, stride = -1, rows = 3 })
end)

test("a row that fails is named, and those before it are written", function()
    local kernel, output = kernel_of("6 / x", "x"), { "a", "b", "c", "d" }
    equal(raises("div_zero", "", kernel.map, kernel, { { 1, 2, 0, 3 } }, output).row, 3)
    equal(output, { 6, 3, "c", "d" })
end)
