import pytest

from simulators.amplifier import Amplifier
from streamer import Model, Pipeline
from streamer.aid.keyboard.saved import Saved
from streamer.base.news import BrainClick, BrainStep, EegState
from streamer.core.pipeline.conditions import Conditions
from streamer.demo.virtual_typing import USER_HABITS, Sitting


def type_phrase(model, phrase, seed, dwell_s, saved, limit_s=300):
    """Closed loop, through the real decoder and gate."""
    amplifier = Amplifier(seed, len(model.labels), model.sfreq, USER_HABITS)
    sitting = Sitting(amplifier, seed, dwell_s, saved)
    sitting.user.phrase, session = phrase, sitting.session
    pipeline = Pipeline(labels=amplifier.labels, sfreq=amplifier.sfreq, model=model)

    def gate(t):
        return Conditions(None, *session.gate_at(t, model.lag_s))

    for samples, _, _ in sitting.steps(limit_s):
        for result in pipeline.hops(samples, None, gate):
            for decision in result.decisions:
                session.handle(EegState(decision.t, decision.blocked))
                if decision.evidence:
                    session.handle(BrainStep(decision.t, decision.evidence))
                if decision.click:
                    session.handle(BrainClick(decision.t, model.lag_s))
        if sitting.is_done:
            break
    return sitting.is_done


@pytest.mark.parametrize(
    "saved",
    [Saved(), Saved(mode="brain", layout="full"), Saved(mode="dwell"), Saved(text="Hxxxx ")],
)
def test_the_virtual_user_types_and_corrects(click_model, saved):
    assert type_phrase(Model.load(click_model), "hi you", 5, 0.5, saved)
