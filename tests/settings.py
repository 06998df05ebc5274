from auction.config.settings import *  # noqa: F403
