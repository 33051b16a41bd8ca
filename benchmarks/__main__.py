"""Run every benchmark, or those named: python -m benchmarks [NAME...]"""

import sys
from importlib import import_module

SPEED = ["demo", "cost", "scale", "latency", "history", "pages", "logs", "matching", "whatif"]
SOUNDNESS = ["faults", "cluster", "false_alarms", "diagnosis"]

for name in sys.argv[1:] or SPEED + SOUNDNESS:
    module = import_module(f"benchmarks.{name}")
    print(f"\n{name}: {module.__doc__}")
    module.main()
