import os

from channels.routing import ProtocolTypeRouter
from django.core.asgi import get_asgi_application

os.environ.setdefault("DJANGO_SETTINGS_MODULE", "auction.config.settings")
pages = get_asgi_application()

from auction.web.sockets import socket_application  # noqa: E402 (needs the apps loaded)

application = ProtocolTypeRouter({"http": pages, "websocket": socket_application})
