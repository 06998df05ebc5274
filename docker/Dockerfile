# Build from the repository's root: docker build -f docker/Dockerfile .
FROM python:3.11-slim-bookworm AS build
WORKDIR /source
RUN python -m venv /opt/venv
COPY requirements.txt .
RUN /opt/venv/bin/pip install --no-cache-dir -r requirements.txt
COPY . .
RUN /opt/venv/bin/pip install --no-cache-dir --no-deps .

FROM python:3.11-slim-bookworm
# `backup` and `restore` need client programs of the server's major version. rasterio needs libexpat.
RUN apt-get update \
    && apt-get install -y --no-install-recommends postgresql-client-15 libexpat1 \
    && rm -rf /var/lib/apt/lists/* \
    && useradd --uid 10001 --create-home auction \
    && install -d -o auction -m 700 /backups
COPY --from=build /opt/venv /opt/venv
ENV PATH=/opt/venv/bin:$PATH PYTHONUNBUFFERED=1 AUCTION_MODE=production MPLCONFIGDIR=/tmp/matplotlib
USER 10001
WORKDIR /home/auction
EXPOSE 8000
ENTRYPOINT ["airspace-auction"]
CMD ["serve", "--host", "0.0.0.0", "--port", "8000"]
