-- Runs the loop that is named, or lists them. Most call back only once they are hot: see traces_test.lua.

local expr = require("libexpr")

local ROUNDS, LATE = 2000, 1900
local SOURCE = "x > 1900 ? f(x) : x"

local function same(x)
    return x
end

local function new_context(dialect)
    local context = expr.context(dialect)
    context:set("x", 0)
    context:set_function("f", same, { pure = true })
    return context
end

local function spin(context, step)
    for x = 1, ROUNDS do
        context:set("x", x)
        assert(step(x) == x)
    end
end

local function spin_program(context, source, change)
    local program = context:compile(source)
    spin(context, function(x)
        if change and x == LATE then
            change()
        end
        return program:run()
    end)
end

local loops = {}

function loops.eval()
    local context = new_context()
    spin(context, function()
        return context:eval(SOURCE)
    end)
end

function loops.program()
    spin_program(new_context(), SOURCE)
end

function loops.through_a_defined_function()
    local context = new_context()
    spin_program(context, "fn g() = " .. SOURCE .. "; g()")
    spin_program(context, "g()")
end

function loops.through_an_operator()
    local context = new_context("fusion")
    context:define_operator("**", 2, "if(p1 > 1900, f(p1), p1)")
    spin_program(context, "x ** 0")
end

function loops.function_set_later()
    local context = expr.context()
    context:eval("x = 0; fn g(y) = y")
    spin_program(context, "g(x)", function()
        context:set_function("g", same)
    end)
end

function loops.own_function_replaced_later()
    local context = new_context()
    spin_program(context, "fn g(y) = y; g(x)", function()
        context:set_function("g", same)
    end)
end

function loops.builtin_hidden_later()
    local context = new_context()
    spin_program(context, "abs(x)", function()
        context:set_function("abs", same)
    end)
end

function loops.resolver_set_later()
    local context = new_context()
    context:set("zero", 0)
    spin_program(context, "x + zero", function()
        context:remove("zero")
        context:set_resolver(function()
            return 0
        end)
    end)
end

function loops.kernel()
    local context = new_context()
    spin(context, context:kernel(SOURCE, { "x" }))
end

function loops.columns()
    local context = new_context()
    local kernel = context:kernel(SOURCE, { "x" })
    spin(context, function(x)
        return kernel:map({ x }, nil, 1)[1]
    end)
end

-- The interpreter allocates for each call of C, and a trace does not. Earlier callbacks must not spoil that.
function loops.without_callbacks_are_compiled()
    local context = new_context()
    local calling_program, calling_kernel = context:compile("f(1)"), context:kernel("f(x)", { "x" })
    for _ = 1, 50 * ROUNDS do
        assert(calling_program:run() + calling_kernel(1) == 2)
    end
    local program, kernel = context:compile("max(x, 0)"), context:kernel("x + y", { "x", "y" })
    local function work()
        for x = 1, 50 * ROUNDS do
            context:set("x", x)
            assert(program:run() + kernel(x, 1) == 2 * x + 1)
        end
    end
    work()
    collectgarbage("stop")
    local before = collectgarbage("count")
    work()
    assert(collectgarbage("count") - before < 50, "the loop allocates")
end

if arg[1] then
    loops[arg[1]]()
    print("passed")
else
    for name in pairs(loops) do
        print(name)
    end
end
