"""The words in its heading that tie a history file to one problem."""

from collections.abc import Mapping
from typing import NamedTuple

from pynagdfo._checks.arrays import Floats
from pynagdfo._checks.scalars import brief
from pynagdfo.optimize.conventions.wording import warn
from pynagdfo.optimize.evaluation.outputs import Form
from pynagdfo.optimize.history.digests import Contents, Opaque, plain, short

_DIFFERENCES = {
    "task": "direction (minimize or maximize)",
    "form": "outputs (one value, residuals or responses)",
    "constraints": "number of nonlinear constraints",
    "responses": "number of response_bounds",
    "label": "history_label",
    "bounds": "bounds",
    "start": "solver or x0",
}


def foreign(name: str, difference: str) -> ValueError:
    return ValueError(
        f"history = {name!r} belongs to another problem: it differs in its {difference}. "
        "Choose another path."
    )


class Identity(NamedTuple):
    """What tells this problem from another."""

    words: dict[str, str]  # for the file's heading
    args: object
    opaque: list[object]  # an object in `args` whose contents cannot be seen, if there is one

    def require_complete(self) -> None:
        if self.opaque:
            raise ValueError(
                f"args holds {brief(self.opaque[0])}, whose contents cannot be compared between "
                "runs, so a history file could answer for another problem. Name the problem "
                "with history_label, and change the label whenever the problem changes."
            )

    def check(self, found: Mapping[str, str], name: str) -> None:
        """Refuse a file whose heading has the words `found`, unless it is this problem's."""
        labelled = "label" in self.words
        for key, difference in _DIFFERENCES.items():
            if found.get(key) != self.words.get(key) and not (labelled and key == "bounds"):
                raise foreign(name, difference)
        if labelled:
            return
        if "args" in found:
            self._check_early(found, name)
            return
        self.require_complete()
        if found.get("arguments") != self.words["arguments"]:
            raise foreign(name, "args, where the order of a dictionary counts too")

    def _check_early(self, found: Mapping[str, str], name: str) -> None:
        """The first release recorded the plain data in `args`, and the next their `contents`."""
        unseen: list[object] = []
        if found["args"] != short(plain(self.args, unseen)):
            raise foreign(name, "args")
        if "contents" in found:
            try:
                contents = short(Contents(early=True)(self.args))
            except Opaque as error:
                self.opaque.append(error.args[0])
                self.require_complete()
            if found["contents"] != contents:
                raise foreign(name, "args")
        elif unseen:
            warn(
                f"history = {name!r} was written by a release that did not record "
                f"{brief(unseen[0])} in args. Its values are used on trust: choose another "
                "path if that argument has changed."
            )


def identify(
    box: tuple[Floats, Floats],
    start: Floats | None,
    args: object,
    label: object,
    maximize: bool,
    form: Form,
) -> Identity:
    """A label vouches for the bounds, the start and the arguments."""
    identity = Identity({"task": "maximize" if maximize else "minimize"}, args, [])
    if not form.scalar:
        identity.words["form"] = "residuals" if form.residuals else "responses"
    if form.responses:
        identity.words["responses"] = str(form.responses)
    if form.constraints:
        identity.words["constraints"] = str(len(form.constraints))
    parts = {"start": start} if label is None else {"label": str(label)}
    for key, part in {"bounds": box, **parts}.items():
        identity.words[key] = short(plain(part, []))
    if label is None:
        try:
            identity.words["arguments"] = short(Contents()(args))
        except Opaque as error:
            identity.opaque.append(error.args[0])
    return identity
