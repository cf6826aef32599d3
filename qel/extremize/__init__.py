"""Step II: freeze the model, swap its feature map for a trainable one, and optimise that."""
