-- A small game whose balance is in balance.txt, and is read again whenever that file changes.

local Balance = require("balance")
local rules = require("rules")
local view = require("view")
local World = require("world")

--- A stall must not carry a shot through a slime.
local LONGEST_STEP = 1 / 30

local game = {}

local function axis(less, more)
    return (love.keyboard.isDown(more) and 1 or 0) - (love.keyboard.isDown(less) and 1 or 0)
end

local function restart()
    game.world = World.new(game.balance, love.math.newRandomGenerator(love.math.random(2 ^ 30)))
end

function love.load()
    game.balance = Balance.new("balance.txt", rules)
    restart()
end

function love.update(dt)
    game.balance:update(dt)
    if game.balance.kernels and not game.world:is_over() then
        game.world:update(math.min(dt, LONGEST_STEP), axis("left", "right"), axis("up", "down"))
    end
end

function love.keypressed(key)
    if key == "escape" then
        love.event.quit()
    elseif key == "space" and game.world:is_over() then
        restart()
    end
end

function love.draw()
    view.draw_world(game.world)
    if game.balance.report then
        view.draw_report(game.balance.report)
    end
end

return game
