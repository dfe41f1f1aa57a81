"""Water storage with error bars from monthly solutions, real or simulated."""
