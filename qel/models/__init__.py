"""Step I: fit a model to a problem's conditions."""
