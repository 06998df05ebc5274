from django.urls import path

from auction.web.files import exports, routes, sheets

ROUTE = "auctions/<int:auction_id>/route"
SHEETS = "auctions/<int:auction_id>/sheets"
FLIGHTS = "auctions/<int:auction_id>/downloads"

urlpatterns = [
    path(f"{ROUTE}/", routes.page, name="route"),
    path(f"{ROUTE}/read", routes.read, name="route-read"),
    path(f"{ROUTE}/check", routes.check, name="route-check"),
    path(f"{ROUTE}/price", routes.price, name="route-price"),
    path(f"{ROUTE}/review", routes.review, name="route-review"),
    path(f"{ROUTE}/bid", routes.bid, name="route-bid"),
    path(f"{SHEETS}/", sheets.upload, name="sheets"),
    path(f"{SHEETS}/template.<slug:extension>", sheets.template, name="sheet-template"),
    path(f"{SHEETS}/<int:sheet_id>/", sheets.preview, name="sheet"),
    path(f"{SHEETS}/<int:sheet_id>/progress", sheets.progress, name="sheet-progress"),
    path(f"{SHEETS}/<int:sheet_id>/report.csv", sheets.report, name="sheet-report"),
    path(f"{SHEETS}/<int:sheet_id>/confirm", sheets.confirm, name="sheet-confirm"),
    path(f"{SHEETS}/<int:sheet_id>/withdraw", sheets.withdraw, name="sheet-withdraw"),
    path("day/sheets/", sheets.upload, name="day-sheets"),
    path("day/sheets/template.<slug:extension>", sheets.template, name="day-sheet-template"),
    path("day/sheets/<int:sheet_id>/", sheets.preview, name="day-sheet"),
    path("day/sheets/<int:sheet_id>/progress", sheets.progress, name="day-sheet-progress"),
    path("day/sheets/<int:sheet_id>/report.csv", sheets.report, name="day-sheet-report"),
    path("day/sheets/<int:sheet_id>/confirm", sheets.confirm, name="day-sheet-confirm"),
    path("day/sheets/<int:sheet_id>/withdraw", sheets.withdraw, name="day-sheet-withdraw"),
    path(f"{FLIGHTS}/", exports.page, name="downloads"),
    path(f"{FLIGHTS}/all/<slug:format_key>", exports.download, name="download-all"),
    path(f"{FLIGHTS}/<int:mission_id>/<slug:format_key>", exports.download, name="download-one"),
]
