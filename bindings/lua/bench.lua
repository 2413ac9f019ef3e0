-- The time of one formula by each way in, beside LuaJIT's own code for it. In this folder: luajit bench.lua

local expr = require("libexpr")
local ffi = require("ffi")

local SOURCE, ROWS = "(10 + x * 1.5) * 100 / (100 + x)", 1000

local context, x = expr.context(), ffi.new("double[1]")
context:bind("x", x)
context:set("y", 0)
context:set_function("same", function(value)
    return value
end)
local program, kernel = context:compile(SOURCE), context:kernel(SOURCE, { "x" })
local by_name, calling = context:compile((SOURCE:gsub("x", "y"))), context:compile("same(x) + " .. SOURCE)
local column, results = ffi.new("double[?]", ROWS, 3), ffi.new("double[?]", ROWS)

-- Each statement gets a loop of its own, so that no trace serves two.
local function measure(name, statement, count, rows)
    local loop = assert(loadstring(([[
        local count, context, x, program, by_name, calling, kernel, column, results, source = ...
        local sum = 0
        for i = 1, count do %s end
        return sum]]):format(statement)))
    local best = math.huge
    for _ = 1, 5 do
        local start = os.clock()
        loop(count, context, x, program, by_name, calling, kernel, column, results, SOURCE)
        best = math.min(best, os.clock() - start)
    end
    print(("%-36s %8.1f ns"):format(name, best * 1e9 / count / (rows or 1)))
end

measure("a host function, in a program", "x[0] = i; sum = sum + calling:run()", 1e5)
measure("the formula in Lua", "sum = sum + (10 + i * 1.5) * 100 / (100 + i)", 1e7)
measure("program:run, bound variable", "x[0] = i; sum = sum + program:run()", 5e6)
measure("context:set, then program:run", "context:set('y', i); sum = sum + by_name:run()", 1e6)
measure("kernel(x)", "sum = sum + kernel(i)", 5e6)
measure("kernel:map, a row of 1,000", "kernel:map({ column }, results)", 5e3, ROWS)
measure("context:eval", "x[0] = i; sum = sum + context:eval(source)", 1e5)
