"""Load on the busy hour: `python -m tools.trials.load --help`."""

import argparse
import json

from tools.trials.stack import throwaway_stack


def main() -> None:
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.ArgumentDefaultsHelpFormatter
    )
    parser.add_argument("--sockets", type=int, default=200, help="open websockets")
    parser.add_argument("--bids", type=float, default=20, help="bids and raises a second")
    parser.add_argument("--quotes", type=float, default=1, help="quotes a second")
    parser.add_argument(
        "--viewers", type=int, default=5, help="how many of the sockets also fetch heatmap tiles"
    )
    parser.add_argument("--seconds", type=float, default=300, help="length of the bidding")
    parser.add_argument("--auctions", type=int, default=1, help="busy hours that are open at once")
    parser.add_argument("--bookings", type=float, default=0, help="a second, in one more that has settled")
    parser.add_argument("--closing", action="store_true", help="one more closes as the bidding begins")
    parser.add_argument("--settle", action="store_true", help="then close, and time settling and verifying")
    parser.add_argument("--paper", action="store_true", help="the paper's rules, not the city preset")
    parser.add_argument(
        "--hours", type=int, default=1, help="with --paper: the window, at 2,110 missions an hour"
    )
    parser.add_argument("--cap", type=int, metavar="PERCENT", help="cap each company's share of the cells")
    parser.add_argument(
        "--database", choices=["sqlite", "postgresql"], default="sqlite", help="a new one is made"
    )
    parser.add_argument("--web-processes", type=int, default=1, help="Daphne processes")
    parser.add_argument(
        "--second-worker", nargs="*", default=[], metavar="QUEUE", help="add a worker for each"
    )
    options = parser.parse_args()
    with throwaway_stack(options.database, options.web_processes) as stack:
        from tools.trials import measures  # needs Django, which the stack has only now set up

        figures = measures.run(stack, options)
    print(
        "{\n" + ",\n".join(f"  {json.dumps(name)}: {json.dumps(figures[name])}" for name in figures) + "\n}"
    )


if __name__ == "__main__":
    main()
