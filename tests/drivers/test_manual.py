import pytest
from pydantic import ValidationError

from drivers import Measured, driver_class

COLUMN = {
    "sample_top": 0.1,
    "reference_top": 0.86,
    "sample_meniscus": 1.2e-3,
    "reference_meniscus": 1.4e-3,
    "temperature": 295.15,
}


def make(name, **options):
    driver = driver_class(name)
    return driver(driver.Options(**options))


def test_a_plausible_column_raises_no_doubt():
    assert make("cathetometer", unit="mm", scale_length=1.0).doubts(COLUMN) == []


@pytest.mark.parametrize(
    ("slip", "words"),
    [
        ({"reference_top": 8.6}, "860 cm, above 100 cm"),
        ({"sample_top": -0.1}, "-10 cm, below 0 cm"),
        ({"temperature": 373.15}, "212 degF, above 122 degF"),
        ({"sample_meniscus": 0.2e-3}, "differ by 0.12 cm"),
    ],
)
def test_a_slip_is_questioned_in_the_unit_that_was_typed(slip, words):
    cathetometer = make("cathetometer", unit="cm", temperature_unit="degF", scale_length=1.0)
    (question,) = cathetometer.doubts(COLUMN | slip)
    assert words in question


def test_a_cathetometers_unit_is_never_guessed():
    with pytest.raises(ValidationError, match="unit"):
        driver_class("cathetometer")()


def test_half_the_difference_of_the_balances_is_held_to_the_lead_tolerance():
    bridge = make("mueller-bridge", lead_tolerance=0.002)
    assert bridge.doubts({"normal": 38.003, "reverse": 38.0}) == []
    (question,) = bridge.doubts({"normal": 38.0, "reverse": 38.005})
    assert "0.0025 ohm" in question


def test_a_physical_option_names_its_dimension():
    fields = driver_class("cathetometer").Options.model_fields
    assert Measured("length") in fields["scale_length"].metadata


@pytest.mark.parametrize(
    ("name", "hint"), [("ASL-F17", r"did you mean asl-f18\?"), ("zzz", "choose from .*vaisala")]
)
def test_an_unknown_driver_gets_suggestions(name, hint):
    with pytest.raises(LookupError, match=hint):
        driver_class(name)


def test_a_soap_film_that_passes_too_quickly_is_questioned():
    meter = make("soap-film", volume=10e-6)
    assert meter.doubts({"time": 30.0, "temperature": 296.0}) == []
    assert meter.doubts({"time": 3.2, "temperature": 296.0}) == [
        "Transit time is 3.2 s, below 5 s. Is it right?"
    ]


def test_a_soap_film_meter_needs_its_volume():
    with pytest.raises(ValueError, match="volume"):
        make("soap-film")
