"""Feature maps, ansatze, observables, and the engines that apply them. All TorchQuantum code lives here.

States are `[seeds, rows, 2**qubits]`, and qubit 0 is the most significant bit of a basis state's index.
"""
