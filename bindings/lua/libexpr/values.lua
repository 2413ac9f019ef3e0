-- Converts between Lua's values and the library's.

local here = (...):match("^.*%.")
local ffi = require("ffi")
local C = require(here .. "library")
local check = require(here .. "check")
local errors = require(here .. "errors")
local tables = require(here .. "tables")

--- Bounds the stack of a conversion, and of the host's own walks over a result.
local MAX_DEPTH = 256

local length_type = ffi.typeof("size_t[1]")

local values = {}

local function check_depth(depth)
    if depth > MAX_DEPTH then
        errors.raise("limit", "the value is nested more than %d deep, or contains itself", MAX_DEPTH)
    end
end

local function new_scalar(value)
    if type(value) == "number" then
        return C.expr_value_new_float(value)
    elseif type(value) == "string" then
        local text = C.expr_value_new_string(value, #value)
        if text == nil then
            errors.raise("argument", "a string is not UTF-8")
        end
        return text
    elseif type(value) == "boolean" then
        return C.expr_value_new_int(value and 1 or 0)
    elseif type(value) == "nil" or rawequal(value, tables.none) then
        return C.expr_value_new_none()
    elseif not check.is_int64(value) then
        check.refuse(value, "a value", "nil, a boolean, a number, a string or a table")
    end
    return C.expr_value_new_int(value)
end

local function check_added(status)
    if status ~= C.EXPR_OK then
        error(errors.from_report(status, nil))
    end
end

-- `owned` lists every handle made, for the caller to free. `built` has those of the tables that are finished.
local function build(value, depth, owned, built)
    if type(value) ~= "table" then
        owned[#owned + 1] = new_scalar(value)
        return owned[#owned]
    elseif built[value] then
        return built[value]
    end
    check_depth(depth)
    local is_map = tables.is_map(value)
    local container = is_map and C.expr_value_new_map() or C.expr_value_new_list()
    owned[#owned + 1] = container
    if is_map then
        for _, key in ipairs(tables.keys(value)) do
            local item = build(value[key], depth + 1, owned, built)
            check_added(C.expr_value_insert(container, build(key, depth, owned, built), item))
        end
    else
        for index = 1, tables.length(value) do
            check_added(C.expr_value_push(container, build(value[index], depth + 1, owned, built)))
        end
    end
    built[value] = container
    return container
end

--- A new value of the library, which the caller frees.
---@param value any
---@return ffi.cdata*
function values.new(value)
    if type(value) ~= "table" then
        return new_scalar(value)
    end
    local owned = {}
    local ok, result = pcall(build, value, 1, owned, {})
    for index = ok and 2 or 1, #owned do
        C.expr_value_free(owned[index])
    end
    return errors.rethrow(ok, result)
end

local function read_int(value)
    local whole = C.expr_value_int(value)
    return whole >= -2 ^ 53 and whole <= 2 ^ 53 and tonumber(whole) or whole
end

local read

local function read_container(container, is_map, depth)
    check_depth(depth)
    local items, keys = {}, is_map and {}
    for index = 1, tonumber(C.expr_value_len(container)) do
        local key = index
        if is_map then
            key = read(C.expr_value_key_at(container, index - 1), depth)
            if key ~= key then
                errors.raise("type", "a map has NaN as a key, which a table cannot have")
            end
            keys[index] = key
        end
        items[key] = read(C.expr_value_at(container, index - 1), depth + 1) or tables.none
    end
    return is_map and tables.map(items, keys) or items
end

function read(value, depth)
    local value_type = C.expr_value_type(value)
    if value_type == C.EXPR_FLOAT then
        return C.expr_value_float(value)
    elseif value_type == C.EXPR_INT then
        return read_int(value)
    elseif value_type == C.EXPR_STRING then
        local length = length_type()
        local bytes = C.expr_value_string(value, length)
        return ffi.string(bytes, length[0])
    elseif value_type == C.EXPR_NONE then
        return nil
    end
    return read_container(value, value_type == C.EXPR_MAP, depth)
end

--- Reads a callback's arguments, which are borrowed. None leaves a hole.
---@param args ffi.cdata*
---@param count integer
---@return any[]
function values.read_all(args, count)
    local items = {}
    for index = 1, count do
        items[index] = read(args[index - 1], 1)
    end
    return items
end

--- A place for the library to put a new value. It is not shared between calls, since a finaliser that uses
--- this module may run before it is read.
values.slot = ffi.typeof("expr_value *[1]")

--- Reads a value, and frees it.
---@param value ffi.cdata*
---@return any
function values.take(value)
    local ok, result = pcall(read, value, 1)
    C.expr_value_free(value)
    return errors.rethrow(ok, result)
end

return values
