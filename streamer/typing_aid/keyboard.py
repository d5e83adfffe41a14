"""Which page is shown, and what each key does to it, the text and the person's choices."""

from collections.abc import Callable, Sequence
from typing import TypeAlias

from streamer.typing_aid import layouts
from streamer.typing_aid.editor import Editor
from streamer.typing_aid.layouts import Key
from streamer.typing_aid.saved import Saved

DWELL_STEP_S = 0.25
_CHOICES = {
    "mode": ("brain", "dwell", "switch"),
    "layout": ("two-step", "full"),
    "theme": ("dark", "light"),
}

Suggest: TypeAlias = Callable[[str, int], Sequence[str]]  # from a word's start, so many words


class Keyboard:
    def __init__(self, saved: Saved, suggest: Suggest, dwell_s: float) -> None:
        self.choices, self._suggest, self.dwell_s = saved, suggest, dwell_s
        self.editor = Editor(saved.text, saved.undo, saved.removed)
        self.page = "main"  # or menu, paused, resting, or group:CHARACTERS
        self.shifted = False

    @property
    def saved(self) -> Saved:
        editor = self.editor
        history = {"undo": tuple(editor.history), "removed": tuple(editor.removed)}
        return self.choices.model_copy(update={"version": 2, "text": editor.text, **history})

    @property
    def is_asleep(self) -> bool:
        return self.page in ("paused", "resting")

    def keys(self, full_screen: bool) -> list[Key]:
        if self.page == "menu":
            return layouts.menu_page(
                self.choices, self.dwell_s, self.editor.restorable, full_screen
            )
        if self.is_asleep:
            return layouts.paused_page()
        if self.page == "main":
            words = self._suggest(self.editor.word, layouts.N_WORDS)
            return layouts.main_page(self.choices.layout, words)
        return layouts.group_page(self.page.removeprefix("group:"))

    def set_dwell(self, seconds: float) -> None:
        self.dwell_s = round(min(max(seconds, 0.0), 1.0), 3)
        self.choices = self.choices.model_copy(update={"dwell_s": self.dwell_s})

    def press(self, key: Key) -> None:
        """Keys whose effect lies elsewhere, such as speech, only close the menu."""
        action, _, argument = key.id.partition(":")
        match action:
            case "char":
                self.editor.type(argument, self.shifted)
                self.shifted = False
            case "word":
                self.editor.complete(argument)
            case "delete" | "undo" | "clear" | "restore":
                getattr(self.editor, action)()
            case "shift":
                self.shifted = not self.shifted
            case "mode" | "layout" | "theme":
                options = _CHOICES[action]
                following = options.index(getattr(self.choices, action)) + 1
                self.choices = self.choices.model_copy(
                    update={action: options[following % len(options)]}
                )
            case "dwell":
                self.set_dwell(self.dwell_s + (DWELL_STEP_S if argument == "+" else -DWELL_STEP_S))
        self.page = _page_after(key)


def _page_after(key: Key) -> str:
    if key.action in ("menu", "restore", "dwell", *_CHOICES):
        return "menu"
    return {"group": key.id, "pause": "paused", "recalibrate": "resting"}.get(key.action, "main")
