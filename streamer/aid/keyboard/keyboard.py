"""Which page is shown, and what each key does to it, the text and the person's choices."""

from collections.abc import Callable, Iterable
from dataclasses import replace
from typing import Any, get_args

from streamer.aid.fusion.habits import Habits
from streamer.aid.fusion.pace import within_range
from streamer.aid.keyboard import events, layouts, menus
from streamer.aid.keyboard.chances import CORRECTION, key_chances
from streamer.aid.keyboard.editor import Editor
from streamer.aid.keyboard.layouts import Key
from streamer.aid.keyboard.phrase_book import GENERAL, fields_for, phrases_of, tidied
from streamer.aid.keyboard.reading import leaves
from streamer.aid.keyboard.saved import LEVELS, MAX_PHRASES, PHRASE_CHARS, Layout, Mode, Saved
from streamer.aid.keyboard.trackers import for_tracker
from streamer.aid.language.forecast import Language
from streamer.aid.language.own_words import OwnWords

DWELL_STEP_S = 0.25
MOST_SAID, SAID_CHARS = 200, 1000
_CHOICES = {"mode": get_args(Mode), "layout": get_args(Layout), "theme": ("dark", "light")}
_EDITS = ("char", "word", "delete", "delete_word", "join", "undo", "restore")
_LEVELS = ("text_size", "speech_rate", "volume")
# The page that each action leads to. Any other leads to the main page, unless it stays.
_PAGES = {
    **dict.fromkeys(("menu", "restore", "dwell", "pace", *_CHOICES), "menu"),
    **dict.fromkeys(("phrases", "topic", "add", "drop"), "phrases"),
    **{
        page: page
        for page in ("edit", "settings", "languages", "reading", "said", "sending", "forget")
    },
    "remove": "removing",
    "pause": "paused",
    "recalibrate": "resting",
}
_STAYING = ("leaf", "voice", "send", "again", *_LEVELS)


class Keyboard:
    def __init__(self, saved: Saved, language: Language, dwell_s: float) -> None:
        self.choices, self._language, self.dwell_s = saved, language, dwell_s
        self.editor = Editor(saved, language.rules)
        open_text = saved.text[max(len(saved.text) - saved.open_chars, 0) :]
        self._own = OwnWords(saved.learned, open_text)
        self.page = "paused" if saved.paused else "main"  # or one of _PAGES, or group:CHARACTERS
        self._leaf, self._group = 0, GENERAL
        self.shifted = self.calling = self.asks_to_stop = self.is_speller = False
        self.last: Key | None = None
        self.saying = ""  # what the last key has to be spoken

    @property
    def saved(self) -> Saved:
        editor, own = self.editor, self._own
        text = {"text": editor.text, "after_caret": editor.after_caret, "spoken": editor.spoken}
        history = {"undo": tuple(editor.history), "removed": tuple(editor.removed)}
        words = {"learned": tuple(own.sentences), "open_chars": len(own.open)}
        state = {"version": 3, "paused": self.page == "paused"}
        return self.choices.model_copy(update={**state, **text, **history, **words})

    @property
    def is_asleep(self) -> bool:
        return self.page in ("paused", "resting")

    @property
    def is_writing(self) -> bool:
        return (self.page == "main" or self.page.startswith("group:")) and not self.asks_to_stop

    @property
    def phrases(self) -> dict[str, tuple[str, ...]]:
        return phrases_of(self.choices, self._language.alphabet)

    @property
    def panel(self) -> str | None:
        """The leaf of the text that is being read."""
        is_reading = self.page == "reading" and not self.asks_to_stop
        return self._leaves[self._leaf] if is_reading else None

    @property
    def sendable(self) -> dict[str, str]:
        text = self.editor.text.strip()
        word = text[-1000:].rsplit(None, 1)[-1] if text else ""
        return {"word": word, "sentence": self.editor.last_sentence, "all": text}

    def keys(self, full_screen: bool) -> list[Key]:
        call = layouts.call_key(self.calling)
        keys = menus.stopping_page() if self.asks_to_stop else self._page_keys(full_screen)
        place = next((key.box for key in keys if key.id == call.id), call.box)
        call = call if place == call.box else replace(call, box=place)
        return [*(key for key in keys if key.id != call.id), call]

    def chances(self, keys: list[Key], correction: float = CORRECTION) -> dict[str, float]:
        forecast = self._language.forecast(self.editor.before_caret, self._own)
        return key_chances(keys, forecast, self.last.action if self.last else "", correction)

    def set(self, event: events.Event) -> None:
        """Follow a choice that was made on another page."""
        match event:
            case events.SetDwell():
                self._set_dwell(event.seconds)
            case events.SetPace():
                self._choose(pace=within_range(event.pace))
            case events.SetPhrases() if event.group in self.phrases:
                self._set_phrases(event.group, event.phrases)
            case events.SetLayout():
                self._choose(layout=event.layout)
            case events.SetGazeOffset():
                self._choose(gaze_offset=(event.x, event.y), eye=event.eye)
            case events.SetGazeSource():
                self.choices = for_tracker(self.choices, event.tracker)
            case events.AcceptFlashes():
                self._choose(accepts_flashes=True)
            case events.Dozed() if self.is_speller and not self.is_asleep:
                self.page = "paused"
            case events.CallState():
                self.calling, self.asks_to_stop = event.calling, self.asks_to_stop and event.calling

    def keep_habits(self, habits: Habits) -> None:
        self._choose(habits=habits)

    def note_way(self, spells: bool) -> None:
        if spells != self.choices.spells:
            self._choose(spells=spells)

    def clear(self) -> None:
        self._own.settle()
        self.editor.clear()

    def press(self, key: Key) -> None:
        """Keys whose effect lies elsewhere, such as Copy, only close their page."""
        action, _, argument = key.id.partition(":")
        if action in ("speak", "menu"):  # the text may be about to leave the keyboard
            self._edit("end_address", "")
        self.saying = self._to_say(action, argument)
        if action in ("call", "stop", "go_on"):  # the page stays, even if it is asleep
            self.asks_to_stop, self.calling = action == "call" and self.calling, action != "stop"
            return
        if action in _EDITS:
            self._edit(action, argument)
        else:
            self._arrange(action, argument)
        page, self.last = self._page_after(key), key
        if page != self.page:
            self.page, self._leaf = page, 0

    def _page_after(self, key: Key) -> str:
        is_editing = self.page == "edit" and key.action in (*_EDITS, "caret", "shift")
        is_counting = self.page == layouts.DIGITS.id and key.action in ("char", "delete")
        if key.action in _STAYING or (
            (is_editing or is_counting) and key.id not in layouts.LEAVING
        ):
            return self.page
        return key.id if key.action == "group" else _PAGES.get(key.action, "main")

    def _page_keys(self, full_screen: bool) -> list[Key]:
        alphabet, editor, choices = self._language.alphabet, self.editor, self.choices
        if self.page == "main":
            words = list(self._language.forecast(editor.before_caret, self._own).words)
            if self.is_speller:
                return layouts.speller_page(alphabet, words)
            return layouts.main_page(choices.layout, alphabet, words)
        if self.page.startswith("group:"):
            return layouts.group_page(self.page.removeprefix("group:"))
        if self.page in ("phrases", "removing"):
            return menus.phrases_page(
                self.phrases, self._group, self._addable, self.page != "phrases"
            )
        if self.page == "menu" and self.is_speller:
            return menus.speller_menu_page(choices, editor.restorable)
        pages: dict[str, Callable[[], list[Key]]] = {
            "menu": lambda: menus.menu_page(choices, self.dwell_s, editor.restorable, full_screen),
            "edit": lambda: layouts.edit_page(
                alphabet, self._language.corrections(editor.before_caret, editor.tail)
            ),
            "settings": lambda: menus.settings_page(choices, alphabet.name),
            "languages": lambda: menus.languages_page(self._leaf),
            "said": lambda: menus.said_page(choices.said, self._leaf),
            "reading": lambda: menus.reading_page(
                self._leaf + 1 < len(self._leaves), self._leaf > 0
            ),
            "sending": lambda: menus.sending_page(self.sendable),
            "forget": menus.forget_page,
        }
        return pages.get(self.page, menus.paused_page)()

    def _to_say(self, action: str, argument: str) -> str:
        """With nothing new in the text, Speak repeats its last sentence."""
        if action == "again":
            return self.choices.said[int(argument)]
        if action not in ("speak", "speak_all", "say"):
            return ""
        unspoken = "" if action == "say" else self.editor.take_unspoken()
        text = {"say": argument, "speak_all": self.editor.text.strip()}.get(action, unspoken)
        if text := text or self.editor.last_sentence:
            said = dict.fromkeys((text[-SAID_CHARS:], *self.choices.said))
            self._choose(said=tuple(said)[:MOST_SAID])
        return text

    def _edit(self, action: str, argument: str) -> None:
        before = self.editor.text
        if action in ("char", "word"):
            take_word = self.editor.correct if self.page == "edit" else self.editor.complete
            (self.editor.type if action == "char" else take_word)(argument, self.shifted)
            self.shifted = False
        else:
            getattr(self.editor, action)()
        if action == "restore" or (action == "undo" and not before):
            self._own.settle()  # what comes back has been learned, or erased, already
        elif self._language.learns and self.editor.text != before:
            self._own.edited(before, self.editor.text)

    def _arrange(self, action: str, argument: str) -> None:
        if argument in ("+", "-"):
            return self._step(action, int(f"{argument}1"))
        match action:
            case "caret":
                self.editor.move(argument)
            case "clear":
                self.clear()
            case "shift":
                self.shifted = not self.shifted
            case "mode" | "layout" | "theme":
                options = _CHOICES[action]
                following = options.index(getattr(self.choices, action)) + 1
                self._choose(**{action: options[following % len(options)]})
            case "phrases" | "topic":
                self._group = argument or GENERAL
            case "add" | "drop":
                kept = [phrase for phrase in self.phrases[self._group] if phrase != argument]
                self._set_phrases(self._group, [*kept, self._addable * (action == "add")])
            case "erase":
                self._own = OwnWords()
                self._choose(said=())
                self._language.forget()
        return None

    def _step(self, name: str, by: int) -> None:
        if name == "leaf":
            self._leaf += by
        elif name == "dwell":
            self._set_dwell(self.dwell_s + DWELL_STEP_S * by)
        elif name == "pace":
            self._choose(pace=within_range(self.choices.pace + by))
        elif getattr(self.choices, name) + by in LEVELS:
            self._choose(**{name: getattr(self.choices, name) + by})

    def _set_dwell(self, seconds: float) -> None:
        self.dwell_s = round(min(max(seconds, 0.0), 1.0), 3)
        self._choose(dwell_s=self.dwell_s)

    def _set_phrases(self, group: str, phrases: Iterable[str]) -> None:
        """Bring back has those that go."""
        kept = tidied(phrases)
        for phrase in self.phrases[group]:
            if phrase not in kept:
                self.editor.set_aside(phrase)
        self._choose(**fields_for(self.choices, group, kept))

    @property
    def _leaves(self) -> list[str]:
        return leaves(self.editor.text, self.choices.text_size)

    @property
    def _addable(self) -> str:
        sentence, phrases = " ".join(self.editor.last_sentence.split()), self.phrases[self._group]
        fits = len(sentence) <= PHRASE_CHARS and len(phrases) < MAX_PHRASES
        return sentence if fits and sentence not in phrases else ""

    def _choose(self, **choices: Any) -> None:
        self.choices = self.choices.model_copy(update=choices)
