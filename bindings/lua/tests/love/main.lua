-- Plays the game in LÖVE's own loop, and edits balance.txt meanwhile. The game's main.lua is game.lua here.

function love.errorhandler(failure)
    print(debug.traceback(tostring(failure)))
    os.exit(1)
end

local game = require("game")
local suite = require("suite")
local equal, contains = suite.equal, suite.contains

local path = love.filesystem.getSource() .. "/balance.txt"
local original = love.filesystem.read("balance.txt")

local function play(seconds)
    for _ = 1, seconds * 30 do
        coroutine.yield()
    end
end

local function save(text)
    local file = assert(io.open(path, "wb"))
    assert(file:write(text))
    file:close()
    play(0.4)
end

local function with(name, formula)
    return (original:gsub("(\n" .. name .. "%b() =)[^\n]*", function(start)
        return start .. " " .. formula
    end))
end

local function hero_step()
    local hero = game.world.hero
    hero.x = 100
    love.keyboard.isDown = function(key)
        return key == "right"
    end
    coroutine.yield()
    return math.floor((hero.x - 100) * 30 + 0.5)
end

local function check_play()
    play(12)
    equal(game.balance.report, nil)
    assert(game.world.wave > 1 and game.world.hero.level > 1, "the hero does not win the first wave")
    save(with("hero_speed", "600"))
    equal(hero_step(), 600)
end

local function check_broken_edits()
    save(with("hero_speed", "levle * 2"))
    contains(game.balance.report, "balance.txt: line 9, column 21: ")
    contains(game.balance.report, "`level`")
    contains(game.balance.report, "^^^^^")
    for text, part in pairs({
        [with("slime_bite", "while true { }")] = "max_steps",
        [with("slime_bite", "len(range(1e9))")] = "max_",
        [with("slime_bite", "'text'")] = "number",
        [with("slime_bite", "nan")] = "slime_bite gives NaN",
        [with("slime_bite", "random()")] = "random",
        [with("slime_bite", "\255")] = "UTF-8",
        [original .. "cheat(wave) = 1"] = "line 13: a formula starts with",
        [original .. "slime_bite(wave) = 1"] = "given twice",
        [original .. ("#"):rep(1e6)] = "longer than",
        [""] = "slime_count(wave) is missing",
    }) do
        save(text)
        contains(game.balance.report, part)
        game.world.hero.health = 100
        equal(hero_step(), 600)
    end
    os.remove(path)
    play(0.4)
    contains(game.balance.report, "cannot be read")
    equal(hero_step(), 600)
end

local function check_recovery()
    save("\239\187\191" .. with("hero_speed", "1e300"):gsub("\n", "\r\n"))
    equal(game.balance.report, nil)
    equal(hero_step(), 1000)

    save(with("hero_speed", "300 / (level == 1)"))
    equal(hero_step(), 1000)
    contains(game.balance.report, "line 9")

    save("oops")
    love.load()
    play(1)
    equal(game.world.wave, 0)
    save(original)
    equal(game.world.wave, 1)
end

local function check_defeat()
    love.keyboard.isDown = function() end
    save(with("slime_speed", "1000"):gsub("8 %+ wave", "1000"))
    play(2)
    assert(game.world:is_over())
    love.keypressed("space")
    assert(not game.world:is_over())
end

local script = coroutine.wrap(function()
    check_play()
    check_broken_edits()
    check_recovery()
    check_defeat()
    print("the game reloads its formulas in LÖVE " .. table.concat({ love.getVersion() }, ".", 1, 2))
    love.event.quit()
    coroutine.yield()
end)

love.math.setRandomSeed(1)
local update = love.update
function love.update()
    update(1 / 30)
    script()
end
