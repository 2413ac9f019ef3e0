-- What the tests share.

local expr = require("libexpr")

local suite = { passed = 0, failed = 0 }

function suite.test(name, body)
    local ok, failure = xpcall(body, function(cause)
        return debug.traceback(tostring(cause), 2)
    end)
    if ok then
        suite.passed = suite.passed + 1
    else
        suite.failed = suite.failed + 1
        print(("FAILED %s: %s"):format(name, failure))
    end
end

local function describe(value)
    if type(value) ~= "table" then
        return type(value) == "string" and ("%q"):format(value) or tostring(value)
    end
    local parts = {}
    for key, item in expr.pairs(value) do
        parts[#parts + 1] = describe(key) .. "=" .. describe(item)
    end
    return (expr.is_map(value) and "map{" or "{") .. table.concat(parts, ", ") .. "}"
end
suite.describe = describe

function suite.equal(got, want)
    if describe(got) ~= describe(want) or (type(want) == "number" and got ~= want) then
        error(("got %s, not %s"):format(describe(got), describe(want)), 2)
    end
end

function suite.contains(text, part)
    if not text:find(part, 1, true) then
        error(("%q is not in %q"):format(part, text), 2)
    end
end

--- Calls `body`, which must raise an error of this kind with `part` in its message. Gives the error.
function suite.raises(kind, part, body, ...)
    local ok, failure = pcall(body, ...)
    local is_of_kind = not ok and expr.is_error(failure) and failure.kind == kind
    if not (is_of_kind and failure.message:find(part, 1, true)) then
        error(("wanted %s (%s), got %s"):format(kind, part, ok and "no error" or tostring(failure)), 2)
    end
    return failure
end

--- Traces hold what they saw, and a finaliser takes a second cycle.
function suite.collect()
    jit.flush()
    collectgarbage()
    collectgarbage()
end

return suite
