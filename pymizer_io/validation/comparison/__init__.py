"""`diff`: how two models or runs differ."""
