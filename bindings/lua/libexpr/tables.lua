-- What a Lua table cannot say by itself: none as an item, that it is a map, and the order of its keys.

local here = (...):match("^.*%.")
local check = require(here .. "check")
local errors = require(here .. "errors")

local tables = {}

--- None inside a list or a map, where nil would leave a hole.
tables.none = newproxy(true)
getmetatable(tables.none).__tostring = function()
    return "none"
end

-- The order is kept in the metatable, so that `pairs` sees only the entries.
local function order_of(entries)
    local metatable = getmetatable(entries)
    return type(metatable) == "table" and rawget(metatable, "libexpr_order") or nil
end

--- Marks a table as a map, whose keys come in the given order and then sorted.
---@param entries? table
---@param order? any[]
---@return table
function tables.map(entries, order)
    entries = check.optional_table(entries, "a map")
    if getmetatable(entries) ~= nil and not order_of(entries) then
        errors.raise("argument", "a table that has a metatable cannot be marked as a map")
    end
    return setmetatable(entries, { libexpr_order = check.optional_table(order, "the order") })
end

--- Whether a table stands for a map: it is marked as one, or has a key that no list has.
---@param value any
---@return boolean
function tables.is_map(value)
    if type(value) ~= "table" then
        return false
    elseif order_of(value) then
        return true
    end
    for key in next, value do
        if type(key) ~= "number" or key < 1 or key % 1 ~= 0 then
            return true
        end
    end
    return false
end

--- The length of a table that stands for a list.
---@param list table
---@return integer
function tables.length(list)
    local count = 0
    for _ in next, list do
        count = count + 1
    end
    for index = 1, count do
        if rawget(list, index) == nil then
            errors.raise("argument", "a list has no item %d: put `none` there, or mark it with `map`", index)
        end
    end
    return count
end

-- Numbers, then strings. LuaJIT compares strings by their bytes, whatever the locale.
local function precedes(left, right)
    local left_is_text = type(left) == "string"
    if left_is_text ~= (type(right) == "string") then
        return not left_is_text
    end
    return left < right
end

--- A map's keys, in an order that is the same in every run.
---@param entries table
---@return any[]
function tables.keys(entries)
    local keys, is_listed, others = {}, {}, {}
    for _, key in ipairs(order_of(entries) or {}) do
        if rawget(entries, key) ~= nil and not is_listed[key] then
            keys[#keys + 1], is_listed[key] = key, true
        end
    end
    for key in next, entries do
        if type(key) ~= "string" and type(key) ~= "number" then
            check.refuse(key, "a map's key", "a string or a number")
        elseif not is_listed[key] then
            others[#others + 1] = key
        end
    end
    table.sort(others, precedes)
    for _, key in ipairs(others) do
        keys[#keys + 1] = key
    end
    return keys
end

--- As `pairs`, in the map's order.
---@param entries table
---@return fun(): any, any
function tables.pairs(entries)
    local keys, index = tables.keys(entries), 0
    return function()
        index = index + 1
        return keys[index], entries[keys[index]]
    end
end

return tables
