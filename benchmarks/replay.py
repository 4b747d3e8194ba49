"""The report for the 18x18 grid: its size, and its replay beside an idle page in Chromium."""

import os
import shutil
import tempfile
from pathlib import Path

from playwright.sync_api import sync_playwright

from coordlab.study import run

QUIET = ["--disable-background-networking", "--disable-component-update", "--disable-sync"]
COUNT_FRAMES = """() => new Promise((done) => {
    let frames = 0;
    const start = performance.now();
    const count = (now) => {
        if (now - start > 5000) return done(frames / 5);
        frames += 1;
        requestAnimationFrame(count);
    };
    requestAnimationFrame(count);
})"""

if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as folder:
        world = {"topology": "grid:18x18", "load": "corner", "horizon": 20_000}
        run(
            "tasks",
            ["self-org", "fixed-small", "fixed-large", "wpl"],
            parameters=world,
            reps=1,
            out=folder,
        )
        report = Path(folder, "report.html")
        print(f"report.html has {report.stat().st_size / 1e6:.1f} MB")
        if browser := os.environ.get("COORDLAB_BROWSER") or shutil.which("chromium"):
            with sync_playwright() as driver:
                page = driver.chromium.launch(executable_path=browser, args=QUIET).new_page()
                page.goto(report.as_uri())
                page.locator("#clock:not(:empty)").wait_for()
                page.locator("#left > canvas").scroll_into_view_if_needed()
                idle = page.evaluate(COUNT_FRAMES)
                page.locator("#play").click()
                playing = page.evaluate(COUNT_FRAMES)
            print(
                f"playing: {playing:.0f} pictures a second, {playing / idle:.2f} of an idle page's"
            )
