lead 2
