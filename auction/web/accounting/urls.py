from django.urls import path

from auction.web.accounting import archive, invoices, statistics

urlpatterns = [
    path("invoices/", invoices.page, name="invoices"),
    path("invoices.csv", invoices.table, name="invoices-csv"),
    path("statistics/", statistics.page, name="statistics"),
    path("statistics.csv", statistics.table, name="statistics-csv"),
    path("archive/", archive.page, name="archive"),
    path("archive/add", archive.add, name="archive-add"),
]
