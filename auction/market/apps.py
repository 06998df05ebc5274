from django.apps import AppConfig


class MarketConfig(AppConfig):
    name = "auction.market"

    def ready(self) -> None:
        import auction.config.celery  # noqa: F401 (binds the tasks to the broker)
