-- The balance formulas in force, which follow a file.

local formulas = require("formulas")

local SECONDS_BETWEEN_READS = 0.25

---@class Balance
---@field kernels? table<string, libexpr.Kernel> the last good formulas, if the file was ever good
---@field report? string what is wrong with the file
local Balance = {}
Balance.__index = Balance

---@param path string in the game's folder
---@param rules table[]
---@return Balance
function Balance.new(path, rules)
    local balance = { path = path, rules = rules, by_name = {}, last_good = {}, wait = 0 }
    for _, rule in ipairs(rules) do
        balance.by_name[rule.name] = rule
    end
    setmetatable(balance, Balance):update(0)
    return balance
end

function Balance:complain(failure)
    self.report = self.path .. ": " .. tostring(failure)
end

function Balance:reload(text)
    local ok, result = pcall(formulas.compile, text, self.rules)
    if ok then
        self.kernels, self.report = result, nil
    else
        self:complain(result)
    end
end

--- Compares the text itself, since a file's time counts only whole seconds.
---@param dt number
function Balance:update(dt)
    self.wait = self.wait - dt
    if self.wait > 0 then
        return
    end
    self.wait = SECONDS_BETWEEN_READS
    local text = love.filesystem.read(self.path, formulas.MAX_BYTES + 1)
    if not text then
        self:complain("it cannot be read")
    elseif text ~= self.text then
        self:reload(text)
    end
    self.text = text
end

--- A formula's value. One that fails for these arguments is reported, and gives what it last gave.
---@param name string
---@return number
function Balance:value(name, ...)
    local rule = self.by_name[name]
    local ok, result = pcall(formulas.call, rule, self.kernels[name], ...)
    if ok then
        self.last_good[name] = result
    else
        self:complain(result)
    end
    return self.last_good[name] or rule.least
end

return Balance
