-- The names of the library's tiers, by number.

local here = (...):match("^.*%.")
local C = require(here .. "library")

return {
    [C.EXPR_TIER_INTERPRETER] = "interpreter",
    [C.EXPR_TIER_MACHINE_CODE] = "machine_code",
    [C.EXPR_TIER_COLUMNS] = "columns",
}
