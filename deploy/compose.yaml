# docker compose -f deploy/compose.yaml up --build
# Simulated members trade, and every port is published on this machine's loopback alone.
name: beryl
services:
  beryl:
    build: {context: .., dockerfile: deploy/Dockerfile}
    command:
      - sh
      - -c
      - |
        [ -e venue/beryl.toml ] || beryl init venue
        printf '[telemetry]\nhost = "0.0.0.0"\n' > venue/site.toml
        exec beryl up venue --host 0.0.0.0 --insecure --simulate
    ports: ["127.0.0.1:7700:7700", "127.0.0.1:7750:7750", "127.0.0.1:7780:7780"]
    volumes: ["data:/srv/data"]
    read_only: true
    tmpfs: [/tmp]
    shm_size: 256mb
    stop_grace_period: 2m
  prometheus:
    image: prom/prometheus:v3.5.0
    ports: ["127.0.0.1:9090:9090"]
    volumes:
      - ./prometheus.yaml:/etc/prometheus/prometheus.yml:ro
      - ../helm/beryl/files/alerts.yaml:/etc/prometheus/alerts.yaml:ro
  grafana:
    image: grafana/grafana:12.1.0
    ports: ["127.0.0.1:3000:3000"]
    environment:
      GF_AUTH_ANONYMOUS_ENABLED: "true"
      GF_ANALYTICS_REPORTING_ENABLED: "false"
      GF_ANALYTICS_CHECK_FOR_UPDATES: "false"
      GF_ANALYTICS_CHECK_FOR_PLUGIN_UPDATES: "false"
      GF_NEWS_NEWS_FEED_ENABLED: "false"
      GF_PLUGINS_PREINSTALL_DISABLED: "true"
      GF_DASHBOARDS_DEFAULT_HOME_DASHBOARD_PATH: /var/lib/beryl/dashboard.json
    volumes:
      - ./grafana.yaml:/etc/grafana/provisioning/datasources/prometheus.yaml:ro
      - ../helm/beryl/files/dashboard.json:/var/lib/beryl/dashboard.json:ro
volumes:
  data:
