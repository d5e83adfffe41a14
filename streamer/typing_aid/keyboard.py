"""What each key does."""

from typing import Literal

from pydantic import BaseModel, Field

from streamer.typing_aid import layouts
from streamer.typing_aid.editor import MAX_CHARS, Editor
from streamer.typing_aid.language import Predictor
from streamer.typing_aid.layouts import Key

Mode = Literal["brain", "dwell", "switch"]
_CHOICES = {
    "mode": ("brain", "dwell", "switch"),
    "layout": ("two-step", "full"),
    "theme": ("dark", "light"),
}


class Saved(BaseModel):
    """What survives a restart."""

    version: Literal[1] = 1
    text: str = Field(default="", max_length=MAX_CHARS)
    mode: Mode = "brain"
    layout: Literal["two-step", "full"] = "two-step"
    theme: Literal["dark", "light"] = "dark"


class Keyboard:
    def __init__(self, predictor: Predictor, saved: Saved | None = None) -> None:
        self._predictor, self._choices = predictor, saved or Saved()
        self.editor = Editor(self._choices.text)
        self.page = "main"  # or menu, paused, or group:CHARACTERS
        self.shifted = False

    @property
    def saved(self) -> Saved:
        return self._choices.model_copy(update={"text": self.editor.text})

    def keys(self, dwell_s: float) -> list[Key]:
        choices = self._choices
        if self.page == "menu":
            return layouts.menu_page(choices.layout, choices.theme, choices.mode, dwell_s)
        if self.page == "paused":
            return layouts.paused_page()
        if self.page == "main":
            words = self._predictor.complete(self.editor.word, layouts.N_WORDS)
            return layouts.main_page(choices.layout, words)
        return layouts.group_page(self.page.removeprefix("group:"))

    def press(self, key_id: str) -> None:
        """Keys whose effect lies elsewhere, such as speech, only close the menu."""
        action, _, argument = key_id.partition(":")
        page = "main"
        match action:
            case "char":
                self.editor.type(argument, self.shifted)
                self.shifted = False
            case "word":
                self.editor.complete(argument)
            case "delete" | "undo" | "clear":
                getattr(self.editor, action)()
            case "shift":
                self.shifted = not self.shifted
            case "group" | "menu" | "pause":
                page = "paused" if action == "pause" else key_id
            case "mode" | "layout" | "theme":
                options = _CHOICES[action]
                following = options[
                    options.index(getattr(self._choices, action)) - len(options) + 1
                ]
                self._choices, page = self._choices.model_copy(update={action: following}), "menu"
            case "dwell":
                page = "menu"
        self.page = page
