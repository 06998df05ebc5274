"""Every page and the sweep, with one settled busy hour and then with a month of them: `python -m tools.trials.month`."""

import argparse

from tools.trials.stack import throwaway_stack


def main() -> None:
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.ArgumentDefaultsHelpFormatter
    )
    parser.add_argument("--auctions", type=int, default=360, help="spread over the last 30 days")
    options = parser.parse_args()
    with throwaway_stack("postgresql", 1) as stack:
        from tools.trials import month_times  # needs Django, which the stack has only now set up

        print("\n".join(month_times.run(stack, options.auctions)))


if __name__ == "__main__":
    main()
