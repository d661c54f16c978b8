import pytest

from drivers import BadReply, Quality
from drivers.mesa_drycal import MesaDryCal
from tests.drivers.transcript import read_once, transcript

# From Mesa MK03-21, revision G.
STANDARD = (
    b"760.11,760.11,sccm, 01,10, 23.1, C, 760.6, mmHg, .00,C,1.000,1.000,12:35 PM,06/15/00,"
    b"ML-500, Base, 123456, 2.00, ML-500, Cell:24, 100501, 1.05,,,,,,,,,\r\n"
)
VOLUMETRIC = STANDARD.replace(b"sccm", b"ccm").replace(b" .00,C,1.000,1.000", b",,,")


def read(reply):
    return read_once(MesaDryCal, b"$GET DS DC\r", reply)


@pytest.mark.parametrize(
    ("reply", "temperature", "pressure"),
    [
        (STANDARD, 0.0, (760.0, "mmHg")),
        (b"\x00" + STANDARD.replace(b"sccm", b"smL/min"), 0.0, (760.0, "mmHg")),
        (VOLUMETRIC, 23.1, (760.6, "mmHg")),
        (VOLUMETRIC.replace(b"760.6, mmHg", b"1014.1, mBar"), 23.1, (1014.1, "mbar")),
    ],
)
def test_each_reading_states_what_its_volume_refers_to(reply, temperature, pressure):
    reading = read(reply)
    assert (reading.value, reading.unit, reading.quality) == (760.11, "mL/min", Quality.GOOD)
    assert {name: (side.value, side.unit) for name, side in reading.extra.items()} == {
        "reference_temperature": (temperature, "degC"),
        "reference_pressure": pressure,
    }


def test_a_flow_scaled_by_a_gas_factor_is_suspect():
    assert read(STANDARD.replace(b"C,1.000", b"C,1.400")).quality is Quality.SUSPECT


@pytest.mark.parametrize(
    "reply",
    [
        b"!NAK 12\r\n",
        STANDARD.replace(b"sccm", b"scfh"),
        STANDARD.replace(b" .00,", b","),
        STANDARD[7:],
    ],
)
def test_a_refusal_an_unknown_unit_or_a_missing_field_is_a_bad_reply(reply):
    with pytest.raises(BadReply):
        read(reply)


def test_the_identity_is_that_of_the_base_and_a_late_measurement_is_none():
    identity = b"ML-500, Base, 123456, Base,,,,ML-500, Cell:10,100500, 1.05, 1,,00000028222\r\n"
    exchanges = [(b"$GET PI DC\r", identity), (b"$GET PI DC\r", STANDARD)]
    with transcript(MesaDryCal, exchanges) as drycal:
        description = drycal.connect()
        with pytest.raises(BadReply, match="identity"):
            drycal.describe()
    assert description.identity == "Mesa DryCal ML-500, serial number 123456"
    assert description.settings == {"reference_conditions": "in each reading"}
