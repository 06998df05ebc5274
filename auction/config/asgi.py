import os

from channels.routing import ProtocolTypeRouter
from django.core.asgi import get_asgi_application

from auction.config.proxies import behind_proxies

os.environ.setdefault("DJANGO_SETTINGS_MODULE", "auction.config.settings")
pages = get_asgi_application()

from auction.web.guards.lanes import in_lanes  # noqa: E402 (needs the apps loaded)
from auction.web.metrics.sockets import counting_sockets  # noqa: E402
from auction.web.sockets import socket_application  # noqa: E402

application = behind_proxies(
    ProtocolTypeRouter({"http": in_lanes(pages), "websocket": counting_sockets(socket_application)})
)
