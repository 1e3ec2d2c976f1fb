import numpy as np
import pytest

from fishlib import DataError
from fishlib.sliders import Line, Note, Panel, Slider, explore, store

X = np.linspace(0, 1, 20)


def stored(frame, **sliders):
    return explore(frame, Panel("x", "y"), **sliders)._repr_mimebundle_()[store.MIME_TYPE]


def test_every_frame_holds_what_the_function_gave():
    figure = stored(
        lambda a, b: [Line(X, a * X**b), Note(f"{a} and {b}")],
        a=Slider("a", [1, 2, 3]),
        b=Slider("b", [1, 2]),
    )
    for place, (a, b) in enumerate([(a, b) for a in (1, 2, 3) for b in (1, 2)]):
        line, note = store.unpack(figure, place)
        np.testing.assert_allclose(line["y"], a * X**b, atol=3e-3)
        assert note["text"] == f"{a} and {b}"


def test_too_many_values_are_refused():
    noise = np.random.default_rng(0).random
    with pytest.raises(DataError, match="kB"):
        stored(lambda a: [Line(noise(3000), noise(3000))], a=Slider("a", range(40)))


def figure(y=X, note="a line", values=(1, 2), label="y", extra=(), top=3):
    panel = Panel("x", label, ylim=(0, top))
    shown = explore(
        lambda a: [Line(X[: y.size], y if a == values[-1] else X[: y.size]), Note(note), *extra],
        panel,
        a=Slider("a", values),
    )
    return shown._repr_mimebundle_()[store.MIME_TYPE]


@pytest.fixture(scope="module")
def unchanged():
    return figure()


def moved(digits):
    """Move one value of the last frame by some units of its last stored digit."""
    return X + digits * 10.0 ** -figure()["panels"][0]["y"]["decimals"] * (X[7] == X)


def test_runs_agree_to_one_unit_of_the_last_digit():
    assert figure(moved(1)) != figure() and store.agree(figure(moved(1)), figure())
    assert not store.agree(figure(moved(2)), figure())


@pytest.mark.parametrize(
    "change",
    [
        dict(y=np.where(X[7] == X, np.nan, X)),
        dict(y=X[:-1]),
        dict(note="another line"),
        dict(values=(1, 3)),
        dict(values=(1, 2, 3)),
        dict(label="z"),
        dict(top=4),
        dict(extra=[Line(X, X)]),
    ],
    ids=lambda change: next(iter(change)),
)
def test_any_other_change_is_a_different_figure(change, unchanged):
    changed = figure(**change)
    assert store.agree(changed, figure(**change))
    assert not store.agree(changed, unchanged) and not store.agree(unchanged, changed)
