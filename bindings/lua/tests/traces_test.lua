-- LuaJIT ends the process if C calls back from a compiled trace. It learns to avoid a C function once that
-- has called back, which would hide the fault. So each way in is tried in a new process: see hot_loop.lua.

local suite = require("suite")

local script = arg[0]:gsub("run.lua$", "hot_loop.lua")

local function in_new_process(name)
    local child = assert(io.popen(("%q %q %s 2>&1"):format(arg[-1], script, name)))
    local output = child:read("*a")
    child:close()
    return output
end

local count = 0
for name in in_new_process(""):gmatch("%S+") do
    count = count + 1
    suite.test("hot loop: " .. name, function()
        suite.equal(in_new_process(name), "passed\n")
    end)
end
assert(count > 0, "there are no hot loops")
