function love.conf(config)
    config.version = "11.4"
    config.window.title = "Slimes: edit balance.txt while you play"
    config.window.width, config.window.height = 800, 600
    config.modules.audio, config.modules.sound, config.modules.physics = false, false, false
end
