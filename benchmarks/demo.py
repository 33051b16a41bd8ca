"""How soon the demo's page shows a machine, and its memory after a minute with a browser open."""

import subprocess
import sys
import tempfile
import time
from pathlib import Path

from playwright.sync_api import sync_playwright

from tests.support.processes import Railtwin, free_port, program


def main() -> None:
    started = time.perf_counter()
    subprocess.run([sys.executable, "-c", "import dash, sqlalchemy"], check=True)
    imports_s = time.perf_counter() - started
    with tempfile.TemporaryDirectory() as folder, sync_playwright() as playwright:
        page = playwright.chromium.launch(executable_path=program("chromium")).new_page()
        port, started = free_port(), time.perf_counter()
        demo = Railtwin(Path(folder), port, "demo", "--port", port)
        try:
            page.goto(demo.wait_until_healthy().url)
            page.wait_for_selector(".asset")
            shown_s = time.perf_counter() - started
            page.goto(f"{demo.url}/asset/trolley-1?window=8h")
            page.wait_for_timeout(60_000)
            memory_mb = sum(process.memory_info().rss for process in demo.family) / 1e6
        finally:
            demo.stop()
    print(
        f"  page after {shown_s:.1f} s (target: 10 s), {shown_s / imports_s:.1f} times importing Dash alone"
    )
    print(f"  {memory_mb:.0f} MB resident in all (target: 500 MB)")
