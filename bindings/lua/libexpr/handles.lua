-- Ownership of contexts, programs and kernels.
--
-- A handle is an array of one pointer, which is NULL once it is freed. So another finaliser that still
-- reaches it, in whatever order they run, finds it closed. Freeing never calls back into Lua.

local here = (...):match("^.*%.")
local ffi = require("ffi")
local errors = require(here .. "errors")

local handles = {}

---@class libexpr.Owner
---@field _handle ffi.cdata*
---@field _running integer how many of its calls that may call back are in progress
---@field close fun(self)

--- Gives `class` its `close`, `_pointer` and `tostring`, and returns a function that makes an empty instance.
---@param class table
---@param noun string
---@param c_type string
---@param free ffi.cdata*
---@return fun(fields: table): libexpr.Owner
function handles.owner(class, noun, c_type, free)
    local handle_type = ffi.typeof(c_type .. " *[1]")

    local function release(handle)
        free(handle[0])
        handle[0] = nil
    end

    class.__index = class

    function class:__tostring()
        return ("libexpr %s: %p"):format(noun, self)
    end

    function class:_pointer()
        local pointer = self._handle[0]
        if pointer == nil then
            errors.raise("argument", "the %s is closed", noun)
        end
        return pointer
    end

    function class:close()
        if self._running > 0 then
            errors.raise("argument", "the %s cannot be closed while it is running", noun)
        end
        release(self._handle)
        self._callbacks, self._bindings = nil, nil
    end

    return function(fields)
        fields._handle, fields._running = ffi.gc(handle_type(), release), 0
        return setmetatable(fields, class)
    end
end

return handles
