"""Driving the UI from a test."""

import asyncio
import functools
import time

from textual.widgets import Input

from tests.daq.support import PATIENCE


def piloted(test):
    """Lets pytest run a coroutine."""

    @functools.wraps(test)
    def run(*arguments, **keywords):
        asyncio.run(test(*arguments, **keywords))

    return run


def screen_text(app):
    return "\n".join(strip.text for strip in app.screen._compositor.render_strips())


async def until(pilot, condition):
    deadline = time.monotonic() + PATIENCE
    while not condition():
        assert time.monotonic() < deadline, screen_text(pilot.app)
        await asyncio.sleep(0.05)


async def shown(pilot, text):
    await until(pilot, lambda: text in screen_text(pilot.app))


async def fill(pilot, *values):
    """Type each value over what its field holds, and press Enter."""
    await until(pilot, lambda: isinstance(pilot.app.focused, Input))
    for value in values:
        pilot.app.focused.value = value[:-1]
        pilot.app.focused.cursor_position = len(value)
        await pilot.press(*value[-1:], "enter")
