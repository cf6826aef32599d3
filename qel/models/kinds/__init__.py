"""One module per kind of model, named as in the settings. Each offers

fit(training, settings, backend) -> Bundle       with `loss` as `[seeds, steps]`
restore(bundle, space, backend) -> Model
"""
