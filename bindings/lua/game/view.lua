-- Draws the world, and the report on the balance file.

local utf8 = require("utf8")
local World = require("world")

local MARGIN, CELL_WIDTH, CELL_HEIGHT = 10, 8, 16
local COLUMNS = math.floor((World.WIDTH - 2 * MARGIN) / CELL_WIDTH)

local view = {}

local function draw_body(body, health)
    local left, top = body.x - World.RADIUS, body.y - World.RADIUS - 7
    love.graphics.circle("fill", body.x, body.y, World.RADIUS)
    love.graphics.rectangle("fill", left, top, 2 * World.RADIUS * math.max(health, 0), 3)
end

---@param world table
function view.draw_world(world)
    love.graphics.setColor(0.4, 0.85, 0.4)
    for _, slime in ipairs(world.slimes) do
        draw_body(slime, 1 - slime.wounds / world.slime_health)
    end
    love.graphics.setColor(1, 0.9, 0.4)
    for _, shot in ipairs(world.shots) do
        love.graphics.circle("fill", shot.x, shot.y, 3)
    end
    love.graphics.setColor(0.5, 0.7, 1)
    draw_body(world.hero, world.hero.health / World.FULL_HEALTH)
    love.graphics.setColor(1, 1, 1)
    local advice = world:is_over() and "The slimes have won. Space starts again." or "The arrow keys move."
    local status = ("Wave %d    Level %d    %s"):format(world.wave, world.hero.level, advice)
    love.graphics.print(status, MARGIN, MARGIN)
end

-- Carets line up only if each character has a cell of its own, which LÖVE's font does not give it.
local function lay_out(text)
    local cells, column, row = {}, 0, 0
    for character in text:gmatch(utf8.charpattern) do
        if character == "\n" or column == COLUMNS then
            column, row = 0, row + 1
        end
        if character ~= "\n" then
            cells[#cells + 1] = { character = character, x = column * CELL_WIDTH, y = row * CELL_HEIGHT }
            column = column + 1
        end
    end
    return cells, (row + 1) * CELL_HEIGHT
end

---@param report string
function view.draw_report(report)
    local cells, height = lay_out(report)
    local top = World.HEIGHT - height - MARGIN
    love.graphics.setColor(0.35, 0.05, 0.05, 0.9)
    love.graphics.rectangle("fill", 0, top - MARGIN, World.WIDTH, height + 2 * MARGIN)
    love.graphics.setColor(1, 1, 1)
    for _, cell in ipairs(cells) do
        local slack = CELL_WIDTH - love.graphics.getFont():getWidth(cell.character)
        love.graphics.print(cell.character, MARGIN + cell.x + math.floor(slack / 2), top + cell.y)
    end
end

return view
