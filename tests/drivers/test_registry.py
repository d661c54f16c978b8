import re
import subprocess
import sys

import pytest

from drivers import DRIVERS, Kind, driver_class
from tests import paths
from tests.drivers.transcript import read_once

DOCS = paths.DOCS


@pytest.fixture
def install(tmp_path, monkeypatch):
    def install(source, name="acme-7"):
        info = tmp_path / "acme-1.0.dist-info"
        info.mkdir()
        (info / "METADATA").write_text("Name: acme\nVersion: 1.0\n")
        (info / "entry_points.txt").write_text(f"[vaporlab.drivers]\n{name} = acme:Acme7\n")
        (tmp_path / "acme.py").write_text(source, encoding="utf-8")
        monkeypatch.syspath_prepend(tmp_path)

    yield install
    sys.modules.pop("acme", None)


def test_the_documented_plug_in_is_found_and_reads(install):
    guide = (DOCS / "adding-a-driver.md").read_text(encoding="utf-8")
    install(re.search(r"```python\n(.*?)```", guide, re.DOTALL)[1])
    assert read_once(driver_class("acme-7"), b"P? 1\r", b"99.5 kPa\r\n").value == 99.5
    with pytest.raises(LookupError, match="did you mean acme-7"):
        driver_class("acme7")


@pytest.mark.parametrize(
    ("source", "cause"),
    [
        ("import no_such_module", "No module named 'no_such_module'"),
        ("raise SystemExit(3)", "SystemExit"),
        ("Acme7 = 7", "no subclass"),
        ("import drivers\nclass Acme7(drivers.Instrument): ...", "_read, wire, kind"),
    ],
)
def test_a_broken_plug_in_is_named_with_its_fault(install, source, cause):
    install(source)
    with pytest.raises(LookupError, match=f"'acme-7' .acme:Acme7. is broken: .*{cause}"):
        driver_class("acme-7")


def test_a_plug_in_cannot_replace_a_built_in_driver(install):
    install("raise RuntimeError", name="julabo")
    assert driver_class("julabo").kind is Kind.BATH


def test_only_the_driver_asked_for_is_imported():
    code = "import sys, drivers; drivers.driver_class('huber'); print(*sys.modules)"
    loaded = subprocess.check_output([sys.executable, "-c", code], text=True).split()
    modules = {place.partition(":")[0] for place in DRIVERS.values()}
    assert modules & set(loaded) == {"drivers.huber"}


def test_every_driver_is_documented():
    manual = (DOCS / "instruments.md").read_text(encoding="utf-8")
    assert set(re.findall(r"^## `(.+?)`", manual, re.MULTILINE)) == set(DRIVERS)
