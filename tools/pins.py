"""Pin what pyproject.toml asks for, and all that needs, at the versions installed here."""

import tomllib
from collections.abc import Iterable
from importlib import metadata
from pathlib import Path

from packaging.requirements import Requirement
from packaging.utils import canonicalize_name

ROOT = Path(__file__).resolve().parents[1]
HEADING = "# Written by `make pins` from pyproject.toml and the versions installed in .venv."


def pins(wanted: Iterable[str]) -> set[str]:
    waiting = [Requirement(text) for text in wanted]
    seen: set[tuple[str, str]] = set()
    while waiting:
        requirement = waiting.pop()
        name = canonicalize_name(requirement.name)
        for extra in {"", *requirement.extras}:
            if (name, extra) not in seen:
                seen.add((name, extra))
                needs = map(Requirement, metadata.requires(name) or [])
                waiting += [
                    need for need in needs if not need.marker or need.marker.evaluate({"extra": extra})
                ]
    return {f"{name}=={metadata.version(name)}" for name, _extra in seen}


def requirement_files() -> dict[str, list[str]]:
    project = tomllib.loads((ROOT / "pyproject.toml").read_text(encoding="utf-8"))["project"]
    running = pins(project["dependencies"])
    testing = pins(project["optional-dependencies"]["dev"]) - running
    return {
        "requirements.txt": [HEADING, *sorted(running)],
        "requirements-dev.txt": [HEADING, "-r requirements.txt", *sorted(testing)],
    }


if __name__ == "__main__":
    for file, lines in requirement_files().items():
        (ROOT / file).write_text("\n".join(lines) + "\n", encoding="utf-8")
