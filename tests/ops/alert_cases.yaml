rule_files: [../../helm/beryl/files/alerts.yaml]
evaluation_interval: 15s
tests:
  - name: a site that is well, though it has just failed over
    interval: 15s
    input_series:
      - {series: 'up{job="beryl"}', values: 1+0x60}
      - {series: 'beryl_part_up{part="shard-0"}', values: 1+0x58 0 0}
      - {series: 'beryl_primary{part="shard-0",source="shard-0"}', values: 1+0x58 0 0}
      - {series: 'beryl_primary{part="shard-0.b",source="shard-0"}', values: 0+0x58 1 1}
      - {series: 'beryl_site_role{part="shard-0",role="primary"}', values: 1+0x60}
      - {series: 'beryl_site_role{part="shard-0.b",role="primary"}', values: 1+0x60}
      - {series: 'beryl_site_role{part="gateway-0",role="primary"}', values: 1+0x60}
      - {series: 'beryl_part_ready{part="gateway-0"}', values: 1+0x60}
      - {series: 'beryl_alarms{kind="no-standby"}', values: 0+0x58 1 1}
      - {series: 'beryl_queue_depth', values: 40+0x60}
      - {series: 'beryl_fsync_seconds_bucket{le="0.01"}', values: 0+100x60}
      - {series: 'beryl_fsync_seconds_bucket{le="+Inf"}', values: 0+100x60}
      - {series: 'beryl_rejections_total{reason="risk-unavailable"}', values: 7+0x60}
    promql_expr_test:
      - expr: group by (alertname) (ALERTS{alertstate="firing"})
        eval_time: 15m
        exp_samples: []
  - name: a follower has no primary and does not trade
    interval: 15s
    input_series:
      - {series: 'beryl_primary{part="shard-0",source="shard-0"}', values: 0+0x60}
      - {series: 'beryl_site_role{part="shard-0",role="follower"}', values: 1+0x60}
      - {series: 'beryl_site_role{part="gateway-0",role="follower"}', values: 1+0x60}
      - {series: 'beryl_part_ready{part="gateway-0"}', values: 0+0x60}
      - {series: 'beryl_dr_lag_seconds', values: 0.2+0x60}
    promql_expr_test:
      - expr: group by (alertname) (ALERTS{alertstate="firing"})
        eval_time: 15m
        exp_samples: []
  - name: a site that cannot trade
    interval: 15s
    input_series:
      - {series: 'up{job="beryl"}', values: 0+0x60}
      - {series: 'beryl_part_up{part="shard-0"}', values: 0+0x60}
      - {series: 'beryl_primary{part="shard-0.b",source="shard-0"}', values: 0+0x60}
      - {series: 'beryl_site_role{part="shard-0.b",role="primary"}', values: 1+0x60}
      - {series: 'beryl_site_role{part="gateway-0",role="primary"}', values: 1+0x60}
      - {series: 'beryl_part_ready{part="gateway-0"}', values: 0+0x60}
      - {series: 'beryl_rejections_total{reason="risk-unavailable"}', values: 0+5x60}
    promql_expr_test:
      - expr: group by (alertname) (ALERTS{alertstate="firing"})
        eval_time: 15m
        exp_samples:
          - {labels: '{alertname="BerylUnreachable"}', value: 1}
          - {labels: '{alertname="BerylPartDown"}', value: 1}
          - {labels: '{alertname="BerylNoPrimary"}', value: 1}
          - {labels: '{alertname="BerylCannotTrade"}', value: 1}
          - {labels: '{alertname="BerylRiskUnavailable"}', value: 1}
  - name: a site that is slow
    interval: 15s
    input_series:
      - {series: 'beryl_queue_depth', values: 8000+0x60}
      - {series: 'beryl_dr_lag_seconds', values: 0+15x60}
      - {series: 'beryl_fsync_seconds_bucket{le="0.01"}', values: 0+90x60}
      - {series: 'beryl_fsync_seconds_bucket{le="0.25"}', values: 0+100x60}
      - {series: 'beryl_fsync_seconds_bucket{le="+Inf"}', values: 0+100x60}
    promql_expr_test:
      - expr: group by (alertname) (ALERTS{alertstate="firing"})
        eval_time: 15m
        exp_samples:
          - {labels: '{alertname="BerylBacklog"}', value: 1}
          - {labels: '{alertname="BerylDrLagging"}', value: 1}
          - {labels: '{alertname="BerylSlowSync"}', value: 1}
  - name: a site that is fenced
    interval: 15s
    input_series:
      - {series: 'beryl_site_role{part="coordinator",role="fenced"}', values: 1+0x60}
    promql_expr_test:
      - expr: group by (alertname) (ALERTS{alertstate="firing"})
        eval_time: 15m
        exp_samples:
          - {labels: '{alertname="BerylFenced"}', value: 1}
  - name: alarms
    interval: 15s
    input_series:
      - {series: 'beryl_alarms{kind="no-standby"}', values: 1+0x60}
      - {series: 'beryl_alarms{kind="disk"}', values: 1+0x60}
      - {series: 'beryl_alarms{kind="quarantine"}', values: 1+0x60}
      - {series: 'beryl_alarms{kind="diverged"}', values: 1+0x60}
      - {series: 'beryl_alarms{kind="broker"}', values: 1+0x60}
      - {series: 'beryl_alarms{kind="risk-blind"}', values: 1+0x60}
      - {series: 'beryl_alarms{kind="other-site"}', values: 1+0x60}
      - {series: 'beryl_alarms{kind="move"}', values: 1+0x60}
    promql_expr_test:
      - expr: group by (alertname) (ALERTS{alertstate="firing"})
        eval_time: 15m
        exp_samples:
          - {labels: '{alertname="BerylNoStandby"}', value: 1}
          - {labels: '{alertname="BerylDiskFailed"}', value: 1}
          - {labels: '{alertname="BerylQuarantine"}', value: 1}
          - {labels: '{alertname="BerylDiverged"}', value: 1}
          - {labels: '{alertname="BerylBrokerSilent"}', value: 1}
          - {labels: '{alertname="BerylRiskBlind"}', value: 1}
          - {labels: '{alertname="BerylWaitingForOtherSite"}', value: 1}
          - {labels: '{alertname="BerylMoveStuck"}', value: 1}
