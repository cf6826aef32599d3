"""`python -m benchmarks [PART ...]` prints Markdown tables."""

import sys
from importlib import import_module

PARTS = ("steps", "scaling", "whole_study", "tables")

if __name__ == "__main__":
    for part in sys.argv[1:] or PARTS:
        print(f"\n## {part}", flush=True)
        import_module(f"benchmarks.{part}").report()
