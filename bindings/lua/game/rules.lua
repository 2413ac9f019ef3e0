-- The formulas that balance.txt must give: their parameters, and the range that the game can bear.

return {
    { name = "slime_count", parameters = { "wave" }, least = 1, most = 300 },
    { name = "slime_health", parameters = { "wave" }, least = 1, most = 1e9 },
    { name = "slime_speed", parameters = { "wave", "distance" }, least = -1000, most = 1000 },
    { name = "slime_bite", parameters = { "wave" }, least = 0, most = 1000 },
    { name = "hero_speed", parameters = { "level" }, least = 0, most = 1000 },
    { name = "shot_delay", parameters = { "level" }, least = 0.02, most = 10 },
    { name = "shot_damage", parameters = { "level", "luck" }, least = 0, most = 1e9 },
    { name = "kills_for_level", parameters = { "level" }, least = 1, most = 1e9 },
}
