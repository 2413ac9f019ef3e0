std = "luajit"
max_line_length = 110

files["libexpr/declarations.lua"] = { max_line_length = false }
files["libexpr/library.lua"] = { read_globals = { "love" } }
files["game"] = { std = "+love" }
files["tests/love"] = { std = "+love", globals = { "love.keyboard.isDown" } }
