-- Columns of numbers: Lua arrays, and checked views of FFI arrays.

local here = (...):match("^.*%.")
local ffi = require("ffi")
local C = require(here .. "library")
local check = require(here .. "check")
local errors = require(here .. "errors")
local tables = require(here .. "tables")

local function cell(name, code, bind)
    return { pointer = ffi.typeof(name .. " *"), size = ffi.sizeof(name), code = code, bind = bind }
end

--- By the name that LuaJIT prints: `int` for `int32_t`.
local CELLS = {
    double = cell("double", C.EXPR_F64, C.expr_bind_var),
    float = cell("float", C.EXPR_F32, C.expr_bind_var_f32),
    int = cell("int", C.EXPR_I32, C.expr_bind_var_i32),
}
local doubles, char_pointer = ffi.typeof("double[?]"), ffi.typeof("char *")
--- Offsets and counts stay exact as Lua numbers.
local INDEX_BITS = 53

---@class libexpr.Column
---@field _data ffi.cdata* keeps the memory alive
---@field _first ffi.cdata*
---@field _cell table
---@field _stride integer in cells
---@field _rows? integer nil if one cell repeats without end
local Column = {}

local columns = {}

local function new_column(data, of, offset, stride, rows)
    local first = ffi.cast(of.pointer, data) + offset
    return setmetatable({ _data = data, _first = first, _cell = of, _stride = stride, _rows = rows }, Column)
end

-- By the number of a C type. The FFI tells a type's parts only in its name, which is slow to make.
local shapes = {}

local function shape_of(c_type)
    local id = tonumber(c_type)
    if not shapes[id] then
        local array_of = tostring(c_type):match("^ctype<(%a+) %[[%d?]+%]>$")
        local pointer_to = tostring(c_type):match("^ctype<(%a+) %*>$")
        shapes[id] = { cell = CELLS[array_of or pointer_to], is_array = array_of ~= nil }
    end
    return shapes[id]
end

-- The cell of an FFI array or pointer, and its length, which a pointer lacks.
local function inspect(data)
    -- `tonumber` tells a C type from its instances.
    local shape = type(data) == "cdata" and not tonumber(data) and shape_of(ffi.typeof(data))
    if not (shape and shape.cell) then
        check.refuse(data, "the data", "an FFI array of double, float or int32_t, or a pointer to one")
    elseif data == nil then
        errors.raise("argument", "the data is a NULL pointer")
    end
    return shape.cell, shape.is_array and ffi.sizeof(data) / shape.cell.size
end

local function rows_within(length, offset, stride)
    if offset >= length then
        return 0
    elseif stride ~= 0 then
        return math.floor((stride > 0 and length - 1 - offset or offset) / math.abs(stride)) + 1
    end
end

--- A view of an FFI array, or of memory that the caller keeps valid. The settings count cells, from 0.
---@param data ffi.cdata*
---@param settings? { offset?: integer, stride?: integer, rows?: integer }
---@return libexpr.Column
function columns.view(data, settings)
    settings = check.settings(settings, { "offset", "stride", "rows" })
    local found, length = inspect(data)
    local offset = check.whole(settings.offset or 0, "the offset", 0, INDEX_BITS)
    local stride = check.whole(settings.stride or 1, "the stride", -math.huge, 28)
    local rows = settings.rows and check.whole(settings.rows, "the number of rows", 0, INDEX_BITS)
    if length then
        local most = rows_within(length, offset, stride)
        if offset > length or (rows and most and rows > most) then
            errors.raise("argument", "the column reaches outside its array of %d cells", length)
        end
        rows = rows or most
    elseif not rows then
        errors.raise("argument", "a pointer has no length: use `column(pointer, { rows = ... })`")
    end
    return new_column(data, found, offset, stride, rows)
end

---@param rows integer
---@return libexpr.Column
function columns.blank(rows)
    return new_column(doubles(rows), CELLS.double, 0, 1, rows)
end

---@param value any
---@return boolean
function columns.is_native(value)
    return getmetatable(value) == Column or (type(value) == "cdata" and not check.is_int64(value))
end

--- A column over a view or an FFI array, or with a copy of a number or a Lua array.
---@param value any
---@return libexpr.Column
function columns.from(value)
    if columns.is_native(value) then
        return type(value) == "table" and value or columns.view(value)
    elseif type(value) ~= "table" then
        local repeated = doubles(1, check.number(value, "an input that is no array"))
        return new_column(repeated, CELLS.double, 0, 0, nil)
    end
    local column = columns.blank(tables.length(value))
    for row = 1, column._rows do
        column._first[row - 1] = check.number(value[row], "an item of a column")
    end
    return column
end

local function byte_stride(column)
    return column._stride * column._cell.size
end

-- The bytes that `rows` rows span, as offsets from `origin`, the second excluded.
local function extent(column, rows, origin)
    local first = tonumber(ffi.cast(char_pointer, column._first) - ffi.cast(char_pointer, origin._first))
    local last = first + (rows - 1) * byte_stride(column)
    return math.min(first, last), math.max(first, last) + column._cell.size
end

local function is_overwritten(input, output, rows)
    local input_start, input_end = extent(input, rows, output)
    local output_start, output_end = extent(output, rows, output)
    if rows == 0 or input_end <= output_start or output_end <= input_start then
        return false
    elseif input._cell ~= output._cell or input._stride ~= output._stride then
        return true
    end
    -- In place, or another field of the same records.
    local gap, period, size = input_start - output_start, math.abs(byte_stride(input)), input._cell.size
    return not (gap == 0 or (gap % period >= size and -gap % period >= size))
end

--- `input`, or a copy of it if writing `output` could change a row before it is read.
---@param input libexpr.Column
---@param output libexpr.Column
---@param rows integer
---@return libexpr.Column
function columns.apart(input, output, rows)
    if not is_overwritten(input, output, rows) then
        return input
    end
    local copy = columns.blank(rows)
    for row = 0, rows - 1 do
        copy._first[row] = input._first[row * input._stride]
    end
    return copy
end

--- Fills an `expr_input` or an `expr_output`.
---@param described ffi.cdata*
---@param column libexpr.Column
function columns.describe(described, column)
    described.data, described.stride, described.type = column._first, byte_stride(column), column._cell.code
end

return columns
