-- Compiles the text of a balance file, which anyone may have written.

local expr = require("libexpr")

local formulas = { MAX_BYTES = 16384 }

-- With `strict_math`, a formula fails at the operation that would give NaN or an infinity.
local LIMITS = {
    read_only = true,
    strict_math = true,
    max_steps = 10000,
    max_memory = 2 ^ 20,
    max_source_bytes = formulas.MAX_BYTES,
}

local function refuse(message, ...)
    error(message:format(...), 0)
end

local function heading(rule)
    return ("%s(%s)"):format(rule.name, table.concat(rule.parameters, ", "))
end

local function rule_for(start, rules)
    for _, rule in ipairs(rules) do
        if start:gsub("%s", "") == heading(rule):gsub("%s", "") .. "=" then
            return rule
        end
    end
end

local function headings(rules)
    local lines = {}
    for index, rule in ipairs(rules) do
        lines[index] = "\n  " .. heading(rule) .. " ="
    end
    return table.concat(lines)
end

local function compile_lines(context, text, rules)
    local kernels, number = {}, 0
    for line in text:gsub("^\239\187\191", ""):gmatch("([^\n]*)\n?") do
        number = number + 1
        if line:find("^%s*[^%s#]") then
            local start = line:match("^[^=]*=") or ""
            local rule = rule_for(start, rules)
            if not rule then
                refuse("line %d: a formula starts with one of%s", number, headings(rules))
            elseif kernels[rule.name] then
                refuse("line %d: %s is given twice", number, rule.name)
            end
            -- Blanks in place of all that comes before make a report's line and column those of the file.
            local source = ("\n"):rep(number - 1) .. (" "):rep(#start) .. line:sub(#start + 1)
            kernels[rule.name] = context:kernel(source, rule.parameters)
        end
    end
    return kernels
end

--- Calls a rule's kernel, and keeps the result in the rule's range.
---@param rule table
---@param kernel libexpr.Kernel
---@return number
function formulas.call(rule, kernel, ...)
    local value = kernel(...)
    if value ~= value then
        refuse("%s gives NaN", rule.name)
    end
    return math.min(math.max(value, rule.least), rule.most)
end

--- A kernel for each rule, by name, that has worked once. Raises what is wrong with the text.
---@param text string
---@param rules table[]
---@return table<string, libexpr.Kernel>
function formulas.compile(text, rules)
    if #text > formulas.MAX_BYTES then
        refuse("it is longer than %d bytes", formulas.MAX_BYTES)
    end
    local kernels = compile_lines(expr.context("standard", LIMITS), text, rules)
    for _, rule in ipairs(rules) do
        local kernel = kernels[rule.name] or refuse("%s is missing", heading(rule))
        local ones = {}
        for index = 1, #rule.parameters do
            ones[index] = 1
        end
        formulas.call(rule, kernel, unpack(ones))
    end
    return kernels
end

return formulas
