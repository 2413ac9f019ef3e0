-- Checks of arguments, which the FFI would truncate, round or take for an address.
-- Each gives back the value to pass on; `what` names it in the error.

local here = (...):match("^.*%.")
local ffi = require("ffi")
local errors = require(here .. "errors")

local int64, uint64 = ffi.typeof("int64_t"), ffi.typeof("uint64_t")

local check = {}

---@param value any
---@param what string
---@param wanted string
function check.refuse(value, what, wanted)
    local got = type(value) == "number" and tostring(value) or type(value)
    errors.raise("argument", "%s must be %s, not %s", what, wanted, got)
end

--- Tells whether `value` is a 64-bit integer such as `7LL`, and refuses one that the library cannot hold.
---@param value any
---@return boolean
function check.is_int64(value)
    if ffi.istype(uint64, value) and int64(value) < 0 then
        errors.raise("overflow", "%s does not fit in a signed 64-bit integer", tostring(value))
    end
    return ffi.istype(int64, value) or ffi.istype(uint64, value)
end

---@param value any
---@param what string
---@return string
function check.string(value, what)
    if type(value) ~= "string" then
        check.refuse(value, what, "a string")
    end
    return value
end

---@param value any
---@return string
function check.name(value)
    if check.string(value, "a name"):find("\0", 1, true) then
        errors.raise("argument", "a name cannot hold a NUL")
    end
    return value
end

---@param value any
---@param what string
---@return number
function check.number(value, what)
    if type(value) == "number" then
        return value
    elseif type(value) == "boolean" then
        return value and 1 or 0
    elseif not check.is_int64(value) then
        check.refuse(value, what, "a number")
    end
    local number = tonumber(value)
    if number >= 2 ^ 63 or int64(number) ~= value then
        errors.raise("overflow", "%s is %s, which a double cannot hold exactly", what, tostring(value))
    end
    return number
end

---@param value any
---@param what string
---@param least number
---@param bits integer the size of the signed type that must hold it
---@return integer
function check.whole(value, what, least, bits)
    if type(value) ~= "number" or value ~= math.floor(value) then
        check.refuse(value, what, "a whole number")
    elseif value < math.max(least, -2 ^ (bits - 1)) or value >= 2 ^ (bits - 1) then
        errors.raise("argument", "%s cannot be %s", what, tostring(value))
    end
    return value
end

---@param value any
---@param what string
---@return table
function check.optional_table(value, what)
    if value ~= nil and type(value) ~= "table" then
        check.refuse(value, what, "a table")
    end
    return value or {}
end

--- An optional table whose keys are all in `known`, so that a misspelt one is not ignored.
---@param value any
---@param known string[]
---@return table
function check.settings(value, known)
    local settings, is_known = check.optional_table(value, "the settings"), {}
    for _, key in ipairs(known) do
        is_known[key] = true
    end
    for key in pairs(settings) do
        if not is_known[key] then
            errors.raise("argument", "'%s' is no setting; use %s", tostring(key), table.concat(known, ", "))
        end
    end
    return settings
end

return check
