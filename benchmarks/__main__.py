"""Run every benchmark, or those named: python -m benchmarks [NAME...]"""

import sys
from importlib import import_module

for name in sys.argv[1:] or ["demo", "latency", "cost", "pages", "matching", "whatif", "false_alarms"]:
    module = import_module(f"benchmarks.{name}")
    print(f"\n{name}: {module.__doc__}")
    module.main()
