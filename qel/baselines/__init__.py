"""The methods that the paper compares itself with, and two that any method should beat."""
