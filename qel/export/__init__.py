"""A run's trained circuits, for other tools and for devices."""
