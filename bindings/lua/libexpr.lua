-- LuaJIT, unlike LÖVE, does not look for init.lua in a folder beside the script.
return require(... .. ".init")
