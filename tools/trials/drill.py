"""The fault drill: `python -m tools.trials.drill [--database postgresql] [FAULT ...]`."""

import argparse
import logging
import sys
import time
from contextlib import ExitStack

from django.core.management import CommandError

from tools.trials.relay import Relay
from tools.trials.stack import throwaway_stack


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument(
        "faults", nargs="*", metavar="FAULT", help="names from tools/trials/faults.py; all by default"
    )
    parser.add_argument(
        "--database", choices=["sqlite", "postgresql"], default="sqlite", help="a new one is made"
    )
    options = parser.parse_args()
    with throwaway_stack(options.database, web_processes=2) as stack, ExitStack() as cleanup:
        from tools.trials import faults, rounds, witnesses  # need Django, which the stack has only now set up

        logging.getLogger("websockets").setLevel(logging.CRITICAL)
        known = {fault.__name__: fault for fault in faults.FAULTS}
        if unknown := set(options.faults) - set(known):
            sys.exit(f"There is no fault {unknown.pop()}; choose from {', '.join(known)}.")
        relays = {}
        for part in ("broker", "database") if stack.postgres else ("broker",):
            variable, variables = f"AUCTION_{part.upper()}_URL", stack.supervisor.environment
            relays[part] = cleanup.enter_context(Relay(variables[variable]))
            variables[variable] = relays[part].url
        import auction.mechanism.engine.anytime  # noqa: F401 (compiled once, and not by each worker)

        stack.start()
        with rounds.optional_browser() as browser:
            for name in options.faults or known:
                started = time.monotonic()
                try:
                    outcome = rounds.play(stack, relays, browser, known[name])
                except (witnesses.DrillFailed, CommandError) as failure:
                    sys.exit(
                        f"FAILED {name}: {failure}\n\nThe service's log ends:\n{stack.log.read_text()[-4000:]}"
                    )
                print(f"passed {name}: {outcome}, {time.monotonic() - started:.0f} s", flush=True)


if __name__ == "__main__":
    main()
