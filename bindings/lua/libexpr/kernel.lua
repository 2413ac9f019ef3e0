-- A formula frozen as a function from numbers to a number.

local here = (...):match("^.*%.")
local ffi = require("ffi")
local C = require(here .. "library")
local callbacks = require(here .. "callbacks")
local check = require(here .. "check")
local columns = require(here .. "columns")
local errors = require(here .. "errors")
local handles = require(here .. "handles")
local tables = require(here .. "tables")
local tiers = require(here .. "tiers")
local values = require(here .. "values")

---@class libexpr.Kernel: libexpr.Owner
---@overload fun(...: number): number
local Kernel = {}
local new_kernel = handles.owner(Kernel, "kernel", "expr_kernel", C.expr_kernel_free)

local doubles, inputs_type = ffi.typeof("double[?]"), ffi.typeof("expr_input[?]")
local number_out = ffi.new("double[1]")
local report_type = ffi.typeof("expr_report *[1]")
local MAX_DIRECT_ARGS = 8
local direct_args = doubles(MAX_DIRECT_ARGS)

local function hold_pure_callbacks(kernel, context)
    for _, callback in pairs(context._callbacks) do
        kernel._callbacks[callback] = callback.is_pure or nil
    end
end

---@param context libexpr.Context
---@param source string
---@param parameters? string[]
---@return libexpr.Kernel
local function freeze(context, source, parameters)
    context:_pointer()
    check.string(source, "a source")
    parameters = check.optional_table(parameters, "the parameters")
    local count = tables.length(parameters)
    local names, anchors = ffi.new("const char *[?]", count), {}
    for index = 1, count do
        anchors[index] = check.name(parameters[index])
        names[index - 1] = anchors[index]
    end
    local calls_nothing = context:_calls_nothing(source)
    local kernel = new_kernel({ _parameters = anchors, _callbacks = {} })
    -- Before and after, since the resolver may set functions meanwhile.
    hold_pure_callbacks(kernel, context)
    context:_call(C.expr_kernel_new, source, #source, names, count, kernel._handle)
    hold_pure_callbacks(kernel, context)
    if count <= MAX_DIRECT_ARGS and (calls_nothing or next(kernel._callbacks) == nil) then
        kernel._direct_count = count
    end
    return kernel
end

local function call(kernel, c_function, ...)
    return callbacks.allowing(kernel, kernel, c_function, kernel:_pointer(), ...)
end

local function take_failure(status, report)
    local failure = callbacks.failure(status, report[0])
    C.expr_report_free(report[0])
    return failure
end

local function check_count(kernel, count, what)
    if count ~= #kernel._parameters then
        local names = table.concat(kernel._parameters, ", ")
        errors.raise("argument", "the kernel takes (%s), but the number of %s is %d", names, what, count)
    end
end

local function call_with_report(kernel, count, numbers)
    check_count(kernel, count, "arguments")
    local args, report = doubles(count), report_type()
    for index = 1, count do
        args[index - 1] = check.number(numbers[index], "a kernel's argument")
    end
    local status = call(kernel, C.expr_kernel_call_report, args, number_out, report)
    if status ~= C.EXPR_OK then
        error(take_failure(status, report), 0)
    end
    return number_out[0]
end

--- A hot path: see init.lua. It is spelt out, since LuaJIT compiles no loop over `...`.
function Kernel:__call(...)
    local count, a, b, c, d, e, f, g, h = select("#", ...), ...
    if count == self._direct_count
        and (count < 1 or type(a) == "number") and (count < 2 or type(b) == "number")
        and (count < 3 or type(c) == "number") and (count < 4 or type(d) == "number")
        and (count < 5 or type(e) == "number") and (count < 6 or type(f) == "number")
        and (count < 7 or type(g) == "number") and (count < 8 or type(h) == "number")
    then
        -- First, since reading it allocates, and a finaliser that then runs may call a kernel too.
        local pointer = self._handle[0]
        direct_args[0], direct_args[1], direct_args[2], direct_args[3] = a or 0, b or 0, c or 0, d or 0
        direct_args[4], direct_args[5], direct_args[6], direct_args[7] = e or 0, f or 0, g or 0, h or 0
        if C.expr_kernel_call(pointer, direct_args, number_out) == C.EXPR_OK then
            return number_out[0]
        end
    end
    -- A kernel is pure, so one that failed above fails here again.
    return call_with_report(self, count, { ... })
end

-- Columns must agree, unless the caller says how many rows of them to use.
local function count_rows(all, wanted)
    local rows = wanted and check.whole(wanted, "the number of rows", 0, 53)
    for _, column in ipairs(all) do
        rows = rows or column._rows
        if column._rows and (column._rows < rows or (not wanted and column._rows > rows)) then
            errors.raise("argument", "a column has %d rows, not %d", column._rows, rows)
        end
    end
    return rows or errors.raise("argument", "no column has a length: give the number of rows")
end

--- Calls the kernel on each row. An input is a Lua array, an FFI array, a column or one number for all rows.
---@param inputs any[] one for each parameter
---@param output? any a Lua array, an FFI array or a column; by default a new Lua array
---@param rows? integer
---@return any output
function Kernel:map(inputs, output, rows)
    local count = tables.length(check.optional_table(inputs, "the inputs"))
    check_count(self, count, "inputs")
    local all, is_native = {}, columns.is_native(output)
    for index = 1, count do
        all[index] = columns.from(inputs[index])
    end
    if is_native then
        all[count + 1] = columns.from(output)
    else
        output = check.optional_table(output, "the output")
    end
    rows = count_rows(all, rows)
    local target = all[count + 1] or columns.blank(rows)

    local described, written, report = inputs_type(count), ffi.new("expr_output"), report_type()
    for index = 1, count do
        all[index] = columns.apart(all[index], target, rows)
        columns.describe(described[index - 1], all[index])
    end
    columns.describe(written, target)
    local row_out = ffi.new("size_t[1]", rows)
    local status = call(self, C.expr_kernel_map_report, rows, described, written, row_out, report)
    local failure = status ~= C.EXPR_OK and take_failure(status, report)

    local done = tonumber(row_out[0])
    for row = 1, is_native and 0 or done do
        output[row] = target._first[row - 1]
    end
    if status == C.EXPR_OK then
        return output
    elseif status ~= C.EXPR_ERR_HOST and done < rows then
        failure.row = done + 1
    end
    error(failure, 0)
end
-- A trace could drop the columns, of which the library has only the addresses, before their last use.
jit.off(Kernel.map)

--- What runs a call.
---@return string
function Kernel:tier()
    return tiers[call(self, C.expr_kernel_tier)]
end

--- What runs `map`.
---@return string
function Kernel:map_tier()
    return tiers[call(self, C.expr_kernel_map_tier)]
end

--- The optimised code, for people to read.
---@return string
function Kernel:listing()
    return values.take(call(self, C.expr_kernel_listing))
end

return freeze
