# Before the first start, in this folder:  openssl rand -hex 24 > salt.txt
services:
  tdrs:
    image: tdrs
    build:
      context: ..
      dockerfile: build/Containerfile
    # Clears away the ended processes that a backup's command leaves behind.
    init: true
    read_only: true
    cap_drop: [ALL]
    restart: unless-stopped
    # Time to finish a backup, and a message that the mail server is scanning.
    stop_grace_period: 2m
    ports:
      - 127.0.0.1:8080:8080
    volumes:
      - data:/data
    secrets:
      - salt
    environment:
      TDRS_SETTINGS__APICHECKSUMSALT_FILE: /run/secrets/salt
      TDRS_SERVER__PUBLIC_URL: http://localhost:8080
      # This container itself, and the network below. The host calls from that network's first address.
      TDRS_PROVIDERS__TDRS__API_IP_ACCESS: 127.0.0.1, 172.30.80.0/24
    healthcheck:
      test: [CMD, tdrs, health]

networks:
  default:
    ipam:
      config:
        - subnet: 172.30.80.0/24

secrets:
  salt:
    file: salt.txt

volumes:
  data:
