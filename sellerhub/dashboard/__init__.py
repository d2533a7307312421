"""The parts that tie the apps together: Today, search, health, and the commands that run it all."""
