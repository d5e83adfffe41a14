"""Which page is shown, and what each key does to it, the text and the person's choices."""

from collections.abc import Iterable
from dataclasses import replace
from typing import Any, get_args

from streamer.aid.fusion.habits import Habits
from streamer.aid.fusion.pace import within_range
from streamer.aid.keyboard import events, layouts
from streamer.aid.keyboard.chances import CORRECTION, key_chances
from streamer.aid.keyboard.editor import Editor
from streamer.aid.keyboard.layouts import Key
from streamer.aid.keyboard.saved import MAX_PHRASES, PHRASE_CHARS, Layout, Mode, Saved
from streamer.aid.language.forecast import Language
from streamer.aid.language.own_words import OwnWords

DWELL_STEP_S = 0.25
_CHOICES = {"mode": get_args(Mode), "layout": get_args(Layout), "theme": ("dark", "light")}
_PAGES = {
    **dict.fromkeys(("menu", "restore", "dwell", "pace", *_CHOICES), "menu"),
    **dict.fromkeys(("phrases", "add", "drop"), "phrases"),
    "remove": "removing",
    "forget": "forget",
    "pause": "paused",
    "recalibrate": "resting",
}


class Keyboard:
    def __init__(self, saved: Saved, language: Language, dwell_s: float) -> None:
        self.choices, self._language, self.dwell_s = saved, language, dwell_s
        self.editor = Editor(saved.text, saved.undo, saved.removed)
        self._own = OwnWords(
            saved.learned, saved.text[max(len(saved.text) - saved.open_chars, 0) :]
        )
        self.page = "main"  # or one of _PAGES, or group:CHARACTERS
        self.shifted = self.calling = self.is_speller = False
        self.last: Key | None = None

    @property
    def saved(self) -> Saved:
        editor, own = self.editor, self._own
        history = {"undo": tuple(editor.history), "removed": tuple(editor.removed)}
        words = {"learned": tuple(own.sentences), "open_chars": len(own.open)}
        return self.choices.model_copy(
            update={"version": 3, "text": editor.text, **history, **words}
        )

    @property
    def is_asleep(self) -> bool:
        return self.page in ("paused", "resting")

    @property
    def is_writing(self) -> bool:
        return self.page == "main" or self.page.startswith("group:")

    @property
    def phrases(self) -> tuple[str, ...]:
        chosen = self.choices.phrases
        return self._language.alphabet.phrases if chosen is None else chosen

    def keys(self, full_screen: bool) -> list[Key]:
        call, keys = layouts.call_key(self.calling), self._page_keys(full_screen)
        place = next((key.box for key in keys if key.id == call.id), call.box)
        call = call if place == call.box else replace(call, box=place)
        return [*(key for key in keys if key.id != call.id), call]

    def _page_keys(self, full_screen: bool) -> list[Key]:
        match self.page:
            case "main":
                words = self._language.forecast(self.editor.text, self._own).words
                if self.is_speller:
                    return layouts.speller_page(self._language.alphabet, list(words))
                return layouts.main_page(self.choices.layout, self._language.alphabet, list(words))
            case "menu" if self.is_speller:
                return layouts.speller_menu_page(self.choices, self.editor.restorable)
            case "menu":
                restorable = self.editor.restorable
                return layouts.menu_page(self.choices, self.dwell_s, restorable, full_screen)
            case "phrases" | "removing":
                return layouts.phrases_page(self.phrases, self._addable, self.page == "removing")
            case "forget":
                return layouts.forget_page()
            case "paused" | "resting":
                return layouts.paused_page()
        return layouts.group_page(self.page.removeprefix("group:"))

    def chances(self, keys: list[Key], correction: float = CORRECTION) -> dict[str, float]:
        forecast = self._language.forecast(self.editor.text, self._own)
        return key_chances(keys, forecast, self.last.action if self.last else "", correction)

    def set(self, event: events.Event) -> None:
        """Follow a choice that was made on another page."""
        match event:
            case events.SetDwell():
                self._set_dwell(event.seconds)
            case events.SetPace():
                self._set_pace(event.pace)
            case events.SetPhrases():
                self._set_phrases(event.phrases)
            case events.SetLayout():
                self._choose(layout=event.layout)
            case events.SetGazeOffset():
                self._choose(gaze_offset=(event.x, event.y))
            case events.AcceptFlashes():
                self._choose(accepts_flashes=True)
            case events.Dozed() if self.is_speller and not self.is_asleep:
                self.page = "paused"
            case events.CallState():
                self.calling = event.calling

    def _set_dwell(self, seconds: float) -> None:
        self.dwell_s = round(min(max(seconds, 0.0), 1.0), 3)
        self._choose(dwell_s=self.dwell_s)

    def _set_pace(self, pace: float) -> None:
        self._choose(pace=within_range(pace))

    def _set_phrases(self, phrases: Iterable[str]) -> None:
        """Bring back has those that go."""
        kept = tuple(dict.fromkeys(filter(None, (" ".join(text.split()) for text in phrases))))
        for phrase in self.phrases:
            if phrase not in kept[:MAX_PHRASES]:
                self.editor.set_aside(phrase)
        self._choose(phrases=kept[:MAX_PHRASES])

    def keep_habits(self, habits: Habits) -> None:
        self._choose(habits=habits)

    def note_way(self, spells: bool) -> None:
        if spells != self.choices.spells:
            self._choose(spells=spells)

    def clear(self) -> None:
        self._own.settle()
        self.editor.clear()

    def press(self, key: Key) -> None:
        """Keys whose effect lies elsewhere, such as speech, only close their page."""
        action, _, argument = key.id.partition(":")
        if action == "call":  # the page stays, even if it is asleep
            self.calling = not self.calling
            return
        if action in ("char", "word", "delete", "undo", "restore"):
            self._edit(action, argument)
        else:
            self._arrange(action, argument)
        self.page, self.last = key.id if action == "group" else _PAGES.get(action, "main"), key

    def _edit(self, action: str, argument: str) -> None:
        before = self.editor.text
        if action == "char":
            self.editor.type(argument, self.shifted)
            self.shifted = False
        elif action == "word":
            self.editor.complete(argument)
        else:
            getattr(self.editor, action)()
        if action == "restore" or (action == "undo" and not before):
            self._own.settle()  # what comes back has been learned, or erased, already
        elif self._language.learns:
            self._own.edited(before, self.editor.text)

    def _arrange(self, action: str, argument: str) -> None:
        match action:
            case "clear":
                self.clear()
            case "shift":
                self.shifted = not self.shifted
            case "mode" | "layout" | "theme":
                options = _CHOICES[action]
                following = options.index(getattr(self.choices, action)) + 1
                self._choose(**{action: options[following % len(options)]})
            case "dwell":
                self._set_dwell(self.dwell_s + DWELL_STEP_S * int(f"{argument}1"))
            case "pace":
                self._set_pace(self.choices.pace + int(f"{argument}1"))
            case "add":
                self._set_phrases([*self.phrases, self._addable])
            case "drop":
                self._set_phrases(phrase for phrase in self.phrases if phrase != argument)
            case "erase":
                self._own = OwnWords()
                self._language.forget()

    @property
    def _addable(self) -> str:
        sentence = " ".join(self.editor.last_sentence.split())
        fits = len(sentence) <= PHRASE_CHARS and len(self.phrases) < MAX_PHRASES
        return sentence if fits and sentence not in self.phrases else ""

    def _choose(self, **choices: Any) -> None:
        self.choices = self.choices.model_copy(update=choices)
