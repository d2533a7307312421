"""Orders that are near or past their ship-by time, and the rates that Amazon judges them by."""
