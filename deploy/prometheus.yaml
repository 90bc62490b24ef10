global:
  scrape_interval: 15s
rule_files: [alerts.yaml]
scrape_configs:
  - job_name: beryl
    static_configs:
      - targets: ["beryl:7770"]
