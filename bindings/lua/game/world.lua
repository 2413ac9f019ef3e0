-- The game itself: slimes come in waves, and the hero shoots at the nearest.

local World = { WIDTH = 800, HEIGHT = 600, RADIUS = 12, FULL_HEALTH = 100 }
World.__index = World

local SHOT_SPEED, SHOT_SECONDS = 500, 1.5

---@param balance Balance
---@param random love.RandomGenerator
function World.new(balance, random)
    local hero = { x = World.WIDTH / 2, y = World.HEIGHT / 2, health = World.FULL_HEALTH }
    hero.level, hero.kills, hero.wait = 1, 0, 0
    local world = { balance = balance, random = random, hero = hero, wave = 0, slimes = {}, shots = {} }
    return setmetatable(world, World)
end

local function distance(from, to)
    return math.sqrt((to.x - from.x) ^ 2 + (to.y - from.y) ^ 2)
end

local function heading(from, to)
    return math.atan2(to.y - from.y, to.x - from.x)
end

local function move(body, angle, length)
    body.x, body.y = body.x + math.cos(angle) * length, body.y + math.sin(angle) * length
end

function World:nearest_slime(to)
    local nearest, least = nil, math.huge
    for _, slime in ipairs(self.slimes) do
        if distance(slime, to) < least then
            nearest, least = slime, distance(slime, to)
        end
    end
    return nearest, least
end

function World:start_wave()
    self.wave = self.wave + 1
    for index = 1, self.balance:value("slime_count", self.wave) do
        self.slimes[index] = { x = World.WIDTH / 2, y = World.HEIGHT / 2, wounds = 0 }
        move(self.slimes[index], self.random:random() * 2 * math.pi, self.random:random(420, 560))
    end
end

function World:update_hero(dt, right, down)
    local hero = self.hero
    if right ~= 0 or down ~= 0 then
        move(hero, math.atan2(down, right), self.balance:value("hero_speed", hero.level) * dt)
        hero.x = math.min(math.max(hero.x, 0), World.WIDTH)
        hero.y = math.min(math.max(hero.y, 0), World.HEIGHT)
    end
    hero.wait = hero.wait - dt
    local target = self:nearest_slime(hero)
    if target and hero.wait <= 0 then
        hero.wait = self.balance:value("shot_delay", hero.level)
        table.insert(self.shots, { x = hero.x, y = hero.y, angle = heading(hero, target), age = 0 })
    end
    if hero.kills >= self.balance:value("kills_for_level", hero.level) then
        hero.level, hero.kills, hero.health = hero.level + 1, 0, World.FULL_HEALTH
    end
end

function World:update_shots(dt)
    for index = #self.shots, 1, -1 do
        local shot = self.shots[index]
        shot.age = shot.age + dt
        move(shot, shot.angle, SHOT_SPEED * dt)
        local slime, gap = self:nearest_slime(shot)
        local has_hit = gap < World.RADIUS * 1.5
        if has_hit then
            local luck = self.random:random()
            slime.wounds = slime.wounds + self.balance:value("shot_damage", self.hero.level, luck)
        end
        if has_hit or shot.age > SHOT_SECONDS then
            table.remove(self.shots, index)
        end
    end
end

-- A slime keeps its wounds and not its health, so that an edit also changes those that are alive.
function World:update_slimes(dt)
    local hero = self.hero
    self.slime_health = self.balance:value("slime_health", self.wave)
    for index = #self.slimes, 1, -1 do
        local slime = self.slimes[index]
        local gap = distance(slime, hero)
        if slime.wounds >= self.slime_health then
            table.remove(self.slimes, index)
            hero.kills = hero.kills + 1
        elseif gap < 2 * World.RADIUS then
            hero.health = hero.health - self.balance:value("slime_bite", self.wave) * dt
        else
            move(slime, heading(slime, hero), self.balance:value("slime_speed", self.wave, gap) * dt)
        end
    end
end

---@return boolean
function World:is_over()
    return self.hero.health <= 0
end

---@param dt number
---@param right integer -1, 0 or 1
---@param down integer likewise
function World:update(dt, right, down)
    if #self.slimes == 0 then
        self:start_wave()
    end
    self:update_hero(dt, right, down)
    self:update_shots(dt)
    self:update_slimes(dt)
end

return World
