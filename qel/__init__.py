"""Quantum Extremal Learning: fit a circuit to what is known of a function, then find the function's best input."""
