"""Speed and memory beside other simulators, as ratios within one run."""
