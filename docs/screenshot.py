"""Takes the README's picture from a demo as it runs: make screenshot"""

import asyncio
import re
import tempfile
import threading
from pathlib import Path

from daq.actions.jobs import demo_job
from daq.actions.recorder_process import recorder_for
from daq.ui.app import Workbench
from daq.ui.live import LiveScreen

STEPS = 11


async def picture(database: Path) -> str:
    screen = LiveScreen(database, None)
    async with Workbench(screen).run_test(size=(132, 38)) as pilot:
        while screen.feed.now.steps_done < STEPS or "drift" not in str(screen.feed.now.progress):
            await asyncio.sleep(0.1)
        return pilot.app.export_screenshot(title="vaporlab demo")


with tempfile.TemporaryDirectory() as folder:
    job = demo_job(Path(folder) / "demo.db", "ebulliometry", speed="150")
    with recorder_for(job) as recorder:
        recording = threading.Thread(target=recorder.run)
        recording.start()
        try:
            svg = asyncio.run(picture(Path(job.database)))
        finally:
            recorder.stop("the picture is taken")
            recording.join()
# Without the fonts that it would fetch from the web.
svg = re.sub(r"@font-face \{.*?\}", "", svg, flags=re.DOTALL)
Path(__file__).with_name("live.svg").write_text(svg, encoding="utf-8")
