from django.urls import include, path

from auction.web.oversight import analyses, downloads, history, mapping

_within = [
    path("", mapping.allocation, name="oversight"),
    path("flights", mapping.flights, name="oversight-flights"),
    path("matches", mapping.matches, name="oversight-matches"),
    path("squares", mapping.squares, name="oversight-squares"),
    path("cell", mapping.cell, name="oversight-cell"),
    path("figures/", analyses.figures, name="oversight-figures"),
    path("payments/", analyses.payments, name="oversight-payments"),
    path("payments/<int:company_id>/", analyses.payment, name="oversight-payment"),
    path("report/", analyses.report, name="oversight-report"),
    path("revisions/", history.revisions, name="oversight-revisions"),
    path("log/", history.log, name="oversight-log"),
    path("log/<int:number>/", history.event, name="oversight-event"),
    path("log/<int:number>.json", history.event_file, name="oversight-event-file"),
    path("payments.csv", downloads.payments, name="oversight-payments-csv"),
    path("flights.csv", downloads.flights_table, name="oversight-flights-csv"),
    path("flights.geojson", downloads.flights_map, name="oversight-flights-geojson"),
    path("record.json", downloads.record, name="oversight-record"),
]

urlpatterns = [path("auctions/<int:auction_id>/oversight/", include(_within))]
