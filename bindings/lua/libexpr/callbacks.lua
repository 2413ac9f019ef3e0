-- Calls from the library into Lua.
--
-- LuaJIT has few callback slots, so three trampolines serve all functions, with an id as the user data.
-- The library is given no destructor, since it could call one from a compiled trace or a finaliser.
-- Instead contexts and kernels hold the callbacks that they can reach, and the registry holds them weakly:
-- a function that refers to its own context does not keep it alive.

local here = (...):match("^.*%.")
local ffi = require("ffi")
local C = require(here .. "library")
local check = require(here .. "check")
local errors = require(here .. "errors")
local values = require(here .. "values")

--- Slots of the Lua stack for a trampoline to reach its `pcall`. An overflow before that would unwind
--- through the library.
local TRAMPOLINE_SLOTS = 64
local NOTHING = {}

local registry, last_id = setmetatable({}, { __mode = "v" }), 0
--- What a callback raised, on its way to the caller of the run; in a table, since it may be nil.
local raised

local callbacks = {}

---@class libexpr.Callback
---@field body function
---@field user ffi.cdata*
---@field is_pure? boolean

---@param body any
---@param is_pure? boolean
---@return libexpr.Callback
function callbacks.new(body, is_pure)
    if type(body) ~= "function" then
        check.refuse(body, "a callback", "a function")
    end
    last_id = last_id + 1
    local callback = { body = body, is_pure = is_pure, user = ffi.cast("void *", last_id) }
    registry[last_id] = callback
    return callback
end

local function trampoline(c_type, on_failure, invoke)
    local function dispatch(user, first, count)
        return invoke(registry[tonumber(ffi.cast("uintptr_t", user))].body, first, tonumber(count or 0))
    end
    return ffi.cast(c_type, function(user, first, count)
        local ok, result = pcall(dispatch, user, first, count)
        if ok then
            return result
        end
        raised = { result }
        C.expr_fail(nil)
        return on_failure
    end)
end

callbacks.over_numbers = trampoline("expr_number_fn", 0, function(body, args, count)
    local numbers = {}
    for index = 1, count do
        numbers[index] = args[index - 1]
    end
    return check.number(body(unpack(numbers, 1, count)), "a host function's result")
end)

callbacks.over_values = trampoline("expr_value_fn", nil, function(body, args, count)
    return values.new((body(unpack(values.read_all(args, count), 1, count))))
end)

callbacks.resolver = trampoline("expr_resolver_fn", nil, function(body, name)
    local value = body(ffi.string(name))
    return type(value) ~= "nil" and values.new(value) or nil
end)

--- Calls a C function that may call back. LuaJIT panics if that happens in a compiled trace, so this is
--- never compiled. `owner` and `part`, which may be the same, cannot be closed meanwhile.
---@param owner libexpr.Owner
---@param part libexpr.Owner
---@param c_function ffi.cdata*
---@return any
function callbacks.allowing(owner, part, c_function, ...)
    unpack(NOTHING, 1, TRAMPOLINE_SLOTS)
    owner._running = owner._running + 1
    part._running = part._running + 1
    local result = c_function(...)
    part._running = part._running - 1
    owner._running = owner._running - 1
    if owner._running == 0 then
        owner._replaced = nil
    end
    return result
end
jit.off(callbacks.allowing)

--- What to raise for a call that failed: the error of the callback that failed it, or else the library's.
---@param status integer
---@param report ffi.cdata*
---@return any
function callbacks.failure(status, report)
    local cause = raised
    raised = nil
    if cause and status == C.EXPR_ERR_HOST then
        return cause[1]
    end
    return errors.from_report(status, report)
end

return callbacks
