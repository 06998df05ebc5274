"""Booking, moving and handing back on the settled busy hour: `python -m tools.trials.bookings --help`."""

import argparse

from tools.trials.stack import throwaway_stack


def main() -> None:
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.ArgumentDefaultsHelpFormatter
    )
    parser.add_argument("--samples", type=int, default=60, help="requests of each kind")
    parser.add_argument(
        "--database", choices=["sqlite", "postgresql"], default="sqlite", help="a new one is made"
    )
    options = parser.parse_args()
    with throwaway_stack(options.database, web_processes=1) as stack:
        from tools.trials import booking_times  # needs Django, which the stack has only now set up

        print(booking_times.run(stack, options.samples))


if __name__ == "__main__":
    main()
