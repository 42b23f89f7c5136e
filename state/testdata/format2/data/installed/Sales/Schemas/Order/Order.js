order 1
