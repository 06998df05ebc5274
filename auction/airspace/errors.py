"""Refusals that a person reads, kept translatable without importing Django."""

from collections.abc import Callable, Iterable
from functools import partial
from typing import Any

MAX_FAULTS = 100  # named in one refusal


def N_(message: str) -> str:
    """Mark a sentence for the translation catalogue; whoever shows it translates it."""
    return message


class AirspaceError(ValueError):
    """A stable code, and a sentence with `%(name)s` blanks that says what to do."""

    def __init__(self, code: str, template: str, **blanks: object) -> None:
        super().__init__(template % blanks)
        self.code = code
        self.template = template
        self.blanks = blanks

    def __reduce__(self) -> tuple[Any, ...]:
        return partial(type(self), self.code, self.template, **self.blanks), ()

    @property
    def faults(self) -> tuple["AirspaceError", ...]:
        return (self,)

    def sentence(self, translate: Callable[[str], str]) -> str:
        """A blank may itself be a refusal."""
        return " ".join(
            translate(fault.template)
            % {
                name: blank.sentence(translate) if isinstance(blank, AirspaceError) else blank
                for name, blank in fault.blanks.items()
            }
            for fault in self.faults
        )


class _SeveralFaults(AirspaceError):
    def __init__(self, faults: tuple[AirspaceError, ...]) -> None:
        super().__init__(faults[0].code, faults[0].template, **faults[0].blanks)
        self.args = (" ".join(map(str, faults)),)
        self._faults = faults

    def __reduce__(self) -> tuple[Any, ...]:
        return type(self), (self._faults,)

    @property
    def faults(self) -> tuple[AirspaceError, ...]:
        return self._faults


def together(errors: Iterable[AirspaceError]) -> AirspaceError:
    """One refusal that names each of the faults once, under the code of the first."""
    faults = list({str(fault): fault for error in errors for fault in error.faults}.values())
    if (more := len(faults) - MAX_FAULTS) > 1:
        faults[MAX_FAULTS:] = [
            AirspaceError("more_faults", N_("There are %(count)s more faults."), count=more)
        ]
    return _SeveralFaults(tuple(faults))
