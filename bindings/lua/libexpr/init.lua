-- libexpr for LuaJIT and LÖVE. Its manual is docs/hosts/lua.md.
-- SPDX-License-Identifier: MIT OR Apache-2.0
--
-- The hot paths take `...` and call no Lua function when they succeed. LuaJIT bans from all traces a function
-- whose own traces keep failing, as they do where it may call back; and it starts none at one with `...`.

local here = (...):gsub("[./]init$", "") .. "."

if not pcall(require, "ffi") then
    error("libexpr needs LuaJIT's FFI: run it in luajit or in LÖVE", 0)
end

local ffi = require("ffi")
local C = require(here .. "library")
local check = require(here .. "check")
local columns = require(here .. "columns")
local Context = require(here .. "context")
local errors = require(here .. "errors")
local tables = require(here .. "tables")

local expr = {
    version = ffi.string(C.expr_version()),
    context = Context.new,
    column = columns.view,
    is_error = errors.is_error,
    none = tables.none,
    map = tables.map,
    is_map = tables.is_map,
    pairs = tables.pairs,
}

local function eval_with(context, source, variables)
    for name, value in pairs(variables) do
        context:set(name, value)
    end
    return context:eval(source)
end

--- Evaluates a source of the `standard` dialect in a context of its own.
---@param source string
---@param variables? table<string, any>
---@return any
function expr.eval(source, variables)
    local context = Context.new()
    local ok, result = pcall(eval_with, context, source, check.optional_table(variables, "the variables"))
    context:close()
    return errors.rethrow(ok, result)
end

return expr
