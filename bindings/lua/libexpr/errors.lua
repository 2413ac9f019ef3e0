-- The error that the module raises.

local here = (...):match("^.*%.")
local ffi = require("ffi")
local C = require(here .. "library")

---@class libexpr.Error
---@field kind string the status by name, such as "syntax"
---@field message string what is wrong, on one line
---@field text string all of it, ready to show
---@field excerpt? string the line of the source, and carets under the fault
---@field line? integer
---@field column? integer in characters
---@field first? integer `source:sub(first, last)` is the fault
---@field last? integer
---@field row? integer the row of a column that failed, from 1
local Error = {}

function Error:__tostring()
    return self.text
end

function Error.__concat(left, right)
    return tostring(left) .. tostring(right)
end

local errors = {}

---@param value any
---@return boolean
function errors.is_error(value)
    return getmetatable(value) == Error
end

--- Raises an error outside any source. The message is a format for what follows it.
---@param kind string
---@param message string
function errors.raise(kind, message, ...)
    message = message:format(...)
    error(setmetatable({ kind = kind, message = message, text = message }, Error))
end

--- Gives the outcome of a `pcall` as if the call had been made without it.
---@param ok boolean
---@param result any
---@return any
function errors.rethrow(ok, result)
    if not ok then
        error(result, 0)
    end
    return result
end

local function pair_from(read, report)
    local pair = ffi.new("size_t[2]")
    read(report, pair, pair + 1)
    return tonumber(pair[0]), tonumber(pair[1])
end

---@param status integer
---@param report ffi.cdata*
---@return libexpr.Error
function errors.from_report(status, report)
    local kind = ffi.string(C.expr_status_name(status))
    local failure = setmetatable({ kind = kind, message = kind, text = kind }, Error)
    if report ~= nil then
        failure.message = ffi.string(C.expr_report_message(report))
        failure.text = ffi.string(C.expr_report_text(report))
    end
    local line, column = pair_from(C.expr_report_position, report)
    if line > 0 then
        local start, finish = pair_from(C.expr_report_span, report)
        failure.line, failure.column = line, column
        failure.first, failure.last = start + 1, finish
        failure.excerpt = ffi.string(C.expr_report_excerpt(report))
    end
    return failure
end

return errors
