"""What `kernel`, `correlation` and `auto` share. Their states are products, so they are Gaussian processes
that need no state vector: weights come from a linear solve, and the few other settings from the marginal likelihood.
"""
