local expr = require("libexpr")
local suite = require("suite")

local function agrees(got, want, tolerance)
    if type(got) == "number" and type(want) == "number" then
        return got == want
            or (got ~= got and want ~= want)
            or math.abs(got - want) <= tolerance * math.max(1, math.abs(want))
    elseif type(got) ~= "table" or type(want) ~= "table" then
        return got == want
    end
    local next_got = expr.pairs(got)
    for key, item in expr.pairs(want) do
        local got_key, got_item = next_got()
        if tostring(got_key) ~= tostring(key) or not agrees(got_item, item, tolerance) then
            return false
        end
    end
    return next_got() == nil and expr.is_map(got) == expr.is_map(want)
end

local function outcome(context, case)
    for _, option in ipairs(case.options or {}) do
        context:set_option(option, true)
    end
    for name, value in expr.pairs(case.vars or {}) do
        context:set(name, value)
    end
    local program = context:compile(case.src)
    return type(case.want) == "number" and program:run() or program:run_value() or expr.none
end

local count = 0
for line in io.lines("cases.txt") do
    local case = assert(loadstring(line))(expr)
    count = count + 1
    suite.test(case.dialect .. " " .. case.id, function()
        local context = expr.context(case.dialect, { max_steps = 3e6 })
        local ok, got = pcall(outcome, context, case)
        context:close()
        if case.error then
            assert(not ok and expr.is_error(got) and got.kind ~= "internal", tostring(got))
            assert(case.error == "any" or case.error == got.kind, tostring(got))
        else
            assert(ok, tostring(got))
            assert(agrees(got, case.want, case.tol or 0), suite.describe(got))
        end
    end)
end
assert(count > 0, "there are no conformance cases")
