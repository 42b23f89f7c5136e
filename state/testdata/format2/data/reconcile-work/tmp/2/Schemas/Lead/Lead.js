lead 1
