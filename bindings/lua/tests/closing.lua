-- A finaliser that is older than the module runs last when the state closes, after the library's own.

local expr, context
local guard = newproxy(true)
getmetatable(guard).__gc = function()
    print(select(2, pcall(context.eval, context, "f()")), expr.eval("6 * 7"))
end

expr = require("libexpr")
context = expr.context()
context:set_function("f", function()
    return guard and 1
end)
package.loaded.kept = { context:compile("f()"), context:kernel("1"), context:eval("f()") }
