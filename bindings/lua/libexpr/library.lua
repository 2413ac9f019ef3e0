-- Finds and loads the shared library.

local here = (...):match("^.*%.")
local ffi = require("ffi")

local FILE_NAMES = ({
    Windows = { "expr.dll" },
    OSX = { "libexpr.0.dylib", "libexpr.dylib" },
})[ffi.os] or { "libexpr.so.0", "libexpr.so" }

-- Each ends with a separator, but for "", which leaves the search to the system.
local function folders()
    local found = { debug.getinfo(1, "S").source:match("^@(.*[/\\])") }
    if love and love.filesystem then
        -- LÖVE names a module by its path inside the game. A library cannot be loaded from an archive.
        local game = love.filesystem.getSource() .. "/"
        found = { game .. (found[1] or ""), game, love.filesystem.getSourceBaseDirectory() .. "/" }
    end
    found[#found + 1] = ""
    if ffi.os ~= "Windows" then
        found[#found + 1] = "/usr/local/lib/"
        found[#found + 1] = os.getenv("HOME") and os.getenv("HOME") .. "/.local/lib/"
    end
    return found
end

local function candidates()
    local chosen = os.getenv("LIBEXPR_LIBRARY")
    if chosen and chosen ~= "" then
        return { chosen:find("[/\\]") and chosen or "./" .. chosen }
    end
    local paths = {}
    for _, folder in ipairs(folders()) do
        for _, name in ipairs(FILE_NAMES) do
            paths[#paths + 1] = folder .. name
        end
    end
    return paths
end

local function open(path)
    local library = ffi.load(path)
    library.expr_version()
    return library
end

-- Closing a Lua state unloads its libraries while finalisers that may call them are still to run.
-- A second reference, never given back, keeps the code in place.
local function pin(path)
    if ffi.os == "Windows" then
        ffi.cdef('void *__stdcall libexpr_pin(const char *path) asm("LoadLibraryA");')
        ffi.C.libexpr_pin(path)
    else
        local RTLD_LAZY = 1
        ffi.cdef('void *libexpr_pin(const char *path, int flags) asm("dlopen");')
        ffi.C.libexpr_pin(path, RTLD_LAZY)
    end
end

-- Declarations belong to the Lua state, and outlive a module that is unloaded and required again.
if not pcall(ffi.typeof, "expr_input") then
    ffi.cdef((require(here .. "declarations")))
end

local failures = {}
for _, path in ipairs(candidates()) do
    local ok, library = pcall(open, path)
    if ok then
        pin(path)
        return library
    end
    failures[#failures + 1] = "\n  " .. library:gsub("^.-%.lua:%d+: ", "")
end
error(
    ("libexpr cannot load its shared library. Build it with `make install PREFIX=...`, then copy %s from "
        .. "PREFIX/lib into this module's folder, or set LIBEXPR_LIBRARY to that file. Tried:%s")
        :format(FILE_NAMES[1], table.concat(failures)),
    0
)
