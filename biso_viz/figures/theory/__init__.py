"""Pictures of the theory: the rates, their measured curves, the lower bounds and the fit."""
