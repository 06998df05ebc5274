SECRET_KEY = "placeholder"
INSTALLED_APPS = ["auction.market", "scenarios"]
USE_TZ = True
