from django.apps import AppConfig
from django.contrib.auth.signals import user_logged_out
from django.db.models.signals import post_delete, post_save


class WebConfig(AppConfig):
    name = "auction.web"

    def ready(self) -> None:
        from auction.web import socket_passes

        user_logged_out.connect(socket_passes.on_sign_out)
        for change in (post_save, post_delete):
            change.connect(socket_passes.on_user_change, sender="accounts.User")
            change.connect(socket_passes.on_key_change, sender="accounts.ApiKey")
