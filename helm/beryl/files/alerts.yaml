groups:
  - name: beryl
    rules:
      - alert: BerylUnreachable
        expr: up{job="beryl"} == 0
        for: 1m
        labels: {severity: warning}
        annotations:
          summary: "Prometheus cannot scrape {{ $labels.instance }}."
          runbook_url: docs/runbooks.md#a-node-is-lost-or-cut-off
      - alert: BerylPartDown
        expr: beryl_part_up == 0
        for: 1m
        labels: {severity: warning}
        annotations:
          summary: "{{ $labels.part }} does not answer."
          runbook_url: docs/runbooks.md#a-shard-risk-actor-or-standby-dies-or-freezes
      - alert: BerylNoPrimary
        expr: max by (namespace, source) (beryl_primary and on (instance, part) beryl_site_role{role="primary"} == 1) == 0
        for: 30s
        labels: {severity: critical}
        annotations:
          summary: "{{ $labels.source }} has no primary."
          runbook_url: docs/runbooks.md#neither-copy-can-lead
      - alert: BerylCannotTrade
        expr: max by (namespace) (beryl_part_ready{part=~"gateway.*"} and on (instance, part) beryl_site_role{role="primary"} == 1) == 0
        for: 30s
        labels: {severity: critical}
        annotations:
          summary: "No gateway can trade."
          runbook_url: docs/runbooks.md#the-front-node-is-lost
      - alert: BerylNoStandby
        expr: beryl_alarms{kind="no-standby"} > 0
        for: 5m
        labels: {severity: warning}
        annotations:
          summary: "{{ $labels.part }} has no standby in sync."
          runbook_url: docs/runbooks.md#a-shard-risk-actor-or-standby-dies-or-freezes
      - alert: BerylDiskFailed
        expr: beryl_alarms{kind="disk"} > 0
        for: 0m
        labels: {severity: critical}
        annotations:
          summary: "{{ $labels.part }} cannot use its disk."
          runbook_url: docs/runbooks.md#a-disk-is-full-or-failing
      - alert: BerylQuarantine
        expr: beryl_alarms{kind="quarantine"} > 0
        for: 0m
        labels: {severity: warning}
        annotations:
          summary: "{{ $labels.part }} has quarantined a command."
          runbook_url: docs/runbooks.md#a-command-is-quarantined
      - alert: BerylDiverged
        expr: beryl_alarms{kind="diverged"} > 0
        for: 0m
        labels: {severity: critical}
        annotations:
          summary: "{{ $labels.part }} has diverged from its primary."
          runbook_url: docs/runbooks.md#a-copy-has-diverged
      - alert: BerylBrokerSilent
        expr: beryl_alarms{kind="broker"} > 0
        for: 1m
        labels: {severity: warning}
        annotations:
          summary: "{{ $labels.part }} has no answer from the broker."
          runbook_url: docs/runbooks.md#the-broker-does-not-answer
      - alert: BerylRiskBlind
        expr: beryl_alarms{kind="risk-blind"} > 0
        for: 1m
        labels: {severity: warning}
        annotations:
          summary: "{{ $labels.part }} has started without a shard."
          runbook_url: docs/runbooks.md#risk-has-started-without-a-shard
      - alert: BerylWaitingForOtherSite
        expr: beryl_alarms{kind="other-site"} > 0
        for: 15s
        labels: {severity: critical}
        annotations:
          summary: "{{ $labels.part }} acknowledges nothing without the other site."
          runbook_url: docs/runbooks.md#the-line-to-the-other-site-fails
      - alert: BerylMoveStuck
        expr: beryl_alarms{kind="move"} > 0
        for: 30s
        labels: {severity: critical}
        annotations:
          summary: "{{ $labels.part }} is waiting for a class."
          runbook_url: docs/runbooks.md#a-move-does-not-finish
      - alert: BerylDrLagging
        expr: beryl_dr_lag_seconds > 10
        for: 1m
        labels: {severity: warning}
        annotations:
          summary: "The DR copy of {{ $labels.source }} is over 10 s old."
          runbook_url: docs/runbooks.md#the-line-to-the-other-site-fails
      - alert: BerylFenced
        expr: max by (namespace) (beryl_site_role{role="fenced"}) == 1
        for: 0m
        labels: {severity: critical}
        annotations:
          summary: "The other site has taken over."
          runbook_url: docs/runbooks.md#the-primary-site-is-lost
      - alert: BerylSlowSync
        expr: histogram_quantile(0.99, rate(beryl_fsync_seconds_bucket[5m])) > 0.05
        for: 10m
        labels: {severity: warning}
        annotations:
          summary: "{{ $labels.part }} takes over 50 ms for one sync in a hundred."
          runbook_url: docs/runbooks.md#the-exchange-is-slow
      - alert: BerylBacklog
        expr: beryl_queue_depth > 5000
        for: 2m
        labels: {severity: warning}
        annotations:
          summary: "{{ $labels.part }} has a long queue."
          runbook_url: docs/runbooks.md#the-exchange-is-slow
      - alert: BerylRiskUnavailable
        expr: sum by (namespace) (rate(beryl_rejections_total{reason="risk-unavailable"}[2m])) > 0
        for: 1m
        labels: {severity: critical}
        annotations:
          summary: "Orders are refused because risk is down."
          runbook_url: docs/runbooks.md#a-shard-risk-actor-or-standby-dies-or-freezes
