"""The forms that change a reduction."""

from collections.abc import Callable
from dataclasses import replace
from pathlib import Path

from daq.actions.amendments import move_window, set_excluded
from daq.analysis.settings import Settings
from daq.methods.rig_files import read_rig
from daq.runs.times import parse_stopwatch, stopwatch
from daq.runs.viewer import Viewer
from daq.ui.form import Blank, Form, Typed
from reduction.curves import MODELS
from reduction.errors import InputError

_REASON = Blank("reason", "Reason")


def exclusion_form(viewer: Viewer, point: int) -> Form:
    excluded = viewer.state.points[point].excluded

    def submit(typed: Typed, _: bool) -> None:
        with viewer.reopened() as own:
            set_excluded(own, point, excluded is None, typed["reason"])

    if excluded is None:
        return Form(f"Exclude point {point}", [_REASON], submit)
    return Form(f"Restore point {point}", [_REASON], submit, text=f"It was excluded: {excluded}")


def window_form(viewer: Viewer, point: int) -> Form:
    start, end = (viewer.log.elapsed_at(seq) for seq in viewer.state.points[point].span)

    def submit(typed: Typed, _: bool) -> None:
        times = parse_stopwatch(typed["start"]), parse_stopwatch(typed["end"])
        with viewer.reopened() as own:
            move_window(own, point, *times, typed["reason"])

    blanks = [
        Blank("start", "From", "h:m:s", stopwatch(start)),
        Blank("end", "To", "h:m:s", stopwatch(end + 0.999)),
        _REASON,
    ]
    return Form(f"Averaging window of point {point}", blanks, submit)


def model_form(settings: Settings, adopt: Callable[[Settings], None]) -> Form:
    def submit(typed: Typed, _: bool) -> None:
        chosen = {key: text.strip() or None for key, text in typed.items()}
        if chosen["dalton"] not in ("full", "dilute"):
            raise InputError("Dalton's law is full or dilute.")
        if not (terms := chosen.pop("terms") or "").isdecimal() and terms:
            raise InputError("The number of terms is a whole number, such as 2.")
        adopt(replace(settings, terms=int(terms) if terms else None, **chosen))  # type: ignore[arg-type]

    blanks = [
        Blank(
            "model",
            "Model",
            value=settings.model or "",
            placeholder="the method's own",
            choices=tuple(MODELS),
        ),
        Blank("weights", "Weights", value=settings.weights, hint="stated or none"),
        Blank(
            "delta_cp", "ΔCp", value=settings.delta_cp or "", placeholder="-50(5)J/mol/K, or fit"
        ),
        Blank("dalton", "Dalton's law", value=settings.dalton, hint="full or dilute"),
        Blank(
            "terms",
            "Terms",
            value="" if settings.terms is None else str(settings.terms),
            hint="of a mixture's series",
        ),
    ]
    return Form("Model", blanks, submit, text=f"Models: {', '.join(MODELS)}.", at_once=True)


def calibration_form(path: Path | None, adopt: Callable[[Path | None, str | None], None]) -> Form:
    def submit(typed: Typed, _: bool) -> None:
        if name := typed["rig"].strip():
            adopt(chosen := Path(name).expanduser(), read_rig(chosen)[1])
        else:
            adopt(None, None)

    text = "A rig file with the later calibrations. Leave it empty for the run's own."
    blank = Blank("rig", "Rig file", value=str(path or ""), is_path=True)
    return Form("Apply a later calibration", [blank], submit, text=text)
