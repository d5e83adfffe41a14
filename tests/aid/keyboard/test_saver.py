from streamer.aid.keyboard import saver as typing_saver
from streamer.aid.keyboard.effects import Archive, Store
from streamer.aid.keyboard.saved import Saved
from streamer.aid.keyboard.saver import TypingSaver
from streamer.aid.keyboard.store import KeyboardStore
from tests.support import until


def store_in(folder):
    return KeyboardStore(folder / "x")


def test_text_that_cannot_be_written_is_kept_until_it_can(tmp_path, monkeypatch):
    monkeypatch.setattr(typing_saver, "RETRY_S", 0.05)
    (tmp_path / "x").touch()  # where the folder should be
    saver = TypingSaver(store_in(tmp_path))
    saver.keep(Archive("older"))
    saver.keep(Store(Saved(text="newer")))
    assert "cannot be saved" in until(lambda: saver.problem)
    (tmp_path / "x").unlink()
    until(lambda: not saver.problem)
    saver.close()
    assert (tmp_path / "x/earlier-text.txt").read_text() == "older\n"
    assert store_in(tmp_path).load().text == "newer"


def test_a_file_that_cannot_be_read_is_never_overwritten(tmp_path):
    (tmp_path / "x").mkdir()
    (tmp_path / "x/keyboard.json").write_text('{"text": "half a sent')
    store = store_in(tmp_path)
    store.save(store.load())
    assert [path.read_text() for path in tmp_path.glob("x/*.unread")] == ['{"text": "half a sent']
