# A whole plant on one machine. docs/deployment.md goes from here to the first login.

x-service: &service
  restart: unless-stopped
  stop_grace_period: 30s
  logging:
    driver: json-file
    options: { max-size: 10m, max-file: "5" }

x-railtwin: &railtwin
  <<: *service
  build: .
  init: true
  cap_drop: [ALL]
  volumes:
    - ${PLANT_FOLDER:-./deploy/plant}:/etc/railtwin:ro,z

x-passwords:
  - &database-password ${RAILTWIN_DB_PASSWORD:?set RAILTWIN_DB_PASSWORD in .env, as docs/deployment.md shows}
  - &monitor-password ${RAILTWIN_MQTT_PASSWORD:?set RAILTWIN_MQTT_PASSWORD in .env, as docs/deployment.md shows}
  - &machines-password ${MACHINES_MQTT_PASSWORD:?set MACHINES_MQTT_PASSWORD in .env, as docs/deployment.md shows}

services:
  broker:
    <<: *service
    image: eclipse-mosquitto:2
    user: mosquitto # the password file must belong to the user that the broker runs as
    cap_drop: [ALL]
    command: [sh, /deploy/broker/start.sh]
    environment:
      RAILTWIN_MQTT_PASSWORD: *monitor-password
      MACHINES_MQTT_PASSWORD: *machines-password
    volumes:
      - ./deploy:/deploy:ro,z
      - broker:/mosquitto/data
    ports:
      - ${BROKER_ADDRESS:-127.0.0.1}:1883:1883
    healthcheck:
      test:
        - CMD-SHELL
        - mosquitto_sub -h 127.0.0.1 -p 1883 -u railtwin -P "$$RAILTWIN_MQTT_PASSWORD" -t health -E
      interval: 10s
      timeout: 5s
      start_period: 60s

  database:
    <<: *service
    image: postgres:15-bookworm
    shm_size: 256mb
    environment:
      POSTGRES_USER: railtwin
      POSTGRES_DB: railtwin
      POSTGRES_PASSWORD: *database-password
      POSTGRES_INITDB_ARGS: --auth=scram-sha-256 --data-checksums --encoding=UTF8
    volumes:
      - database:/var/lib/postgresql/data
    healthcheck:
      # Over TCP, because the image sets a new database up with a server that has only a socket.
      test: [CMD, pg_isready, --host=127.0.0.1, --port=5432, --username=railtwin]
      interval: 5s
      timeout: 5s
      start_period: 120s

  monitor:
    <<: *railtwin
    command: [run, plant.toml, --only, monitor]
    environment:
      RAILTWIN_DB_PASSWORD: *database-password
      RAILTWIN_MQTT_PASSWORD: *monitor-password
    depends_on:
      broker: { condition: service_healthy }
      database: { condition: service_healthy }
    healthcheck:
      test: [CMD, railtwin, health, --plant, plant.toml]
      interval: 30s
      timeout: 20s
      start_period: 60s

  dashboard:
    <<: *railtwin
    command: [run, plant.toml, --only, web]
    environment:
      RAILTWIN_DB_PASSWORD: *database-password
    depends_on:
      database: { condition: service_healthy }
    ports:
      - ${DASHBOARD_ADDRESS:-127.0.0.1}:8050:8050
    healthcheck:
      # Not /healthz: a proxy that drops unhealthy containers would hide the page that says the monitor is down.
      test:
        - CMD
        - python
        - -c
        - |
          from http.client import HTTPConnection
          server = HTTPConnection("127.0.0.1", 8050)
          server.request("GET", "/login")
          raise SystemExit(server.getresponse().status != 200)
      interval: 10s
      timeout: 5s
      start_period: 60s

  simulator:
    <<: *railtwin
    profiles: [simulator]
    restart: "no" # made-up samples must not come back by themselves
    command: [simulate, trolley, --asset, trolley-1, --mqtt, "mqtt://machines@broker:1883"]
    environment:
      RAILTWIN_MQTT_PASSWORD: *machines-password
    depends_on:
      broker: { condition: service_healthy }

volumes:
  broker:
  database:
