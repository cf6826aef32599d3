"""Every result of the paper: the studies behind each figure, the figures, and a verdict on each claim."""
