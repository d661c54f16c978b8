from hypothesis import given, settings
from hypothesis import strategies as st

from daq.runs.mailbox import Mailbox, read_health
from daq.store.locks import side_folder

_TEXT = st.builds(lambda text, times: text * times, st.text(max_size=5), st.integers(1, 9000))


@settings(max_examples=30)
@given(trouble=_TEXT, alert=_TEXT, count=st.sampled_from([0, 1, 7, 300]))
def test_any_report_fits_the_room_taken_at_the_start(tmp_path_factory, trouble, alert, count):
    database = tmp_path_factory.mktemp("health") / "lab.db"
    mailbox, health = Mailbox(database, 1), side_folder(database) / "run-1" / "health"
    room = health.stat().st_size
    mailbox.report(trouble=trouble, waiting=5, alerts=["NOT in the safe state", *[alert] * count])
    told = read_health(database, 1)
    assert (told["waiting"], told["trouble"][:100]) == (5, trouble[:100])
    assert told["alerts"][0] == "NOT in the safe state"
    mailbox.report(trouble=None)
    assert read_health(database, 1)["trouble"] is None
    assert health.stat().st_size == room
    mailbox.close()
