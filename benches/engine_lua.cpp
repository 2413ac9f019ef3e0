// Compiled twice: as luajit_run against LuaJIT, and as lua54_run against Lua 5.4.
#include "engines.hpp"

#include <lua.hpp>

#include <memory>
#include <stdexcept>

namespace {

// What `standard` has built in and a game would give its Lua formulas. They are locals, which Lua reads
// fastest.
constexpr const char *prelude = R"(
local abs, ceil, cos, exp, floor, max, min, pi, sin, sqrt =
    math.abs, math.ceil, math.cos, math.exp, math.floor, math.max, math.min, math.pi, math.sin, math.sqrt
local terrain = terrain
local function clamp(v, lo, hi) return min(max(v, lo), hi) end
local function lerp(from, to, t) return from + (to - from) * t end
local function curve(v, xs, ys)
    if v <= xs[1] then return ys[1] end
    for i = 2, #xs do
        if v < xs[i] then return lerp(ys[i - 1], ys[i], (v - xs[i - 1]) / (xs[i] - xs[i - 1])) end
    end
    return ys[#ys]
end
)";

void check(int status, lua_State *lua) {
    if (status != 0) throw std::runtime_error(lua_tostring(lua, -1));
}

int call_terrain(lua_State *lua) {
    lua_pushnumber(lua, terrain(lua_tonumber(lua, 1), lua_tonumber(lua, 2)));
    return 1;
}

} // namespace

// The text returns a function of `a` and `b`, which stays at the bottom of the stack. The other variables are
// globals.
Job LUA_RUN(Workload &workload, const Formula &formula) {
    const std::shared_ptr<lua_State> state(luaL_newstate(), lua_close);
    lua_State *lua = state.get();
    luaL_openlibs(lua);
    lua_register(lua, "terrain", call_terrain);
    for (std::size_t index = 2; index < variable_count; index++) {
        lua_pushnumber(lua, first_values[index]);
        lua_setglobal(lua, variable_names[index]);
    }
    check(luaL_dostring(lua, (prelude + formula.in_lua).c_str()), lua);
    return each_row(workload, [state, lua, variables = workload.variables.data()](double &result) {
        lua_pushvalue(lua, 1);
        lua_pushnumber(lua, variables[0]);
        lua_pushnumber(lua, variables[1]);
        check(lua_pcall(lua, 2, 1, 0), lua);
        result = lua_tonumber(lua, -1);
        lua_pop(lua, 1);
    });
}
