FROM python:3.11-slim-bookworm AS build
WORKDIR /source
COPY . .
RUN python -m venv /opt/railtwin \
 && /opt/railtwin/bin/pip install --no-cache-dir --constraint constraints.txt ".[postgres]"

FROM python:3.11-slim-bookworm
RUN useradd --uid 10001 --user-group --create-home railtwin
COPY --from=build /opt/railtwin /opt/railtwin
ENV PATH=/opt/railtwin/bin:$PATH PYTHONUNBUFFERED=1
WORKDIR /etc/railtwin
USER 10001:10001
EXPOSE 8050
ENTRYPOINT ["railtwin"]
CMD ["run", "plant.toml"]
