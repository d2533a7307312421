# NOT BUILT by a container engine. Its install steps and health check have been tried by hand.
FROM python:3.13-slim

ENV SELLERHUB_DATA=/data PYTHONUNBUFFERED=1 PIP_NO_CACHE_DIR=1 PIP_DISABLE_PIP_VERSION_CHECK=1

COPY requirements.txt /tmp/
RUN pip install -r /tmp/requirements.txt
RUN --mount=target=/source pip install --no-deps /source \
    && useradd --uid 10001 --no-create-home --home-dir /data sellerhub \
    && install -d -o sellerhub -g sellerhub -m 700 /data

USER sellerhub
WORKDIR /data
VOLUME /data
EXPOSE 8000
# It answers 503 while data is not arriving, which is for a person to mend and not for a restart.
HEALTHCHECK --start-period=2m --timeout=15s \
    CMD ["python", "-c", "import urllib.request as r; r.urlopen('http://127.0.0.1:8000/health', timeout=10)"]
ENTRYPOINT ["sellerhub"]
CMD ["serve", "--host", "0.0.0.0"]
