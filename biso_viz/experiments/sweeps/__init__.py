"""Monte Carlo sweeps: how the worst-case loss of each method grows with d, n, ζ or λ."""
