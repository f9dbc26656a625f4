rule_files:
  - ../../../../../../monitoring/alerts.yml

tests:
  - name: a healthy server raises nothing, and one with every fault raises each alert
    interval: 1m
    input_series:
      - {series: 'up{job="iotdb-mqtt",instance="well"}', values: 1+0x120}
      - {series: 'iotdb_mqtt_ready{instance="well"}', values: 1+0x120}
      - {series: 'iotdb_mqtt_iotdb_up{instance="well"}', values: 1+0x120}
      - {series: 'iotdb_mqtt_backlog_age_seconds{instance="well"}', values: 1+0x120}
      - {series: 'iotdb_mqtt_journal_bytes{instance="well"}', values: 1+0x120}
      - {series: 'iotdb_mqtt_journal_max_bytes{instance="well"}', values: 100+0x120}
      - {series: 'iotdb_mqtt_redo_log_bytes{instance="well",model="tree"}', values: 5+0x120}
      - {series: 'iotdb_mqtt_last_checkpoint_timestamp_seconds{instance="well",model="tree"}', values: 0+60x120}
      - {series: 'iotdb_mqtt_redo_log_bytes{instance="well",model="table"}', values: 0+0x120}
      - {series: 'iotdb_mqtt_last_checkpoint_timestamp_seconds{instance="well",model="table"}', values: 0+0x120}
      - {series: 'iotdb_mqtt_dead_letters{instance="well"}', values: 3+0x120}
      - {series: 'iotdb_mqtt_dead_letters_added_total{instance="well"}', values: 3+0x120}
      - {series: 'iotdb_mqtt_dead_letters_dropped_total{instance="well"}', values: 0+0x120}
      - {series: 'iotdb_mqtt_dead_letters_bytes{instance="well"}', values: 3+0x120}
      - {series: 'iotdb_mqtt_dead_letters_max_bytes{instance="well"}', values: 100+0x120}
      - {series: 'iotdb_mqtt_receive_times_shared_total{instance="well"}', values: 0+0x120}
      - {series: 'iotdb_mqtt_route_reload_failed{instance="well"}', values: 0+0x120}
      - {series: 'iotdb_mqtt_logins_refused_total{instance="well"}', values: 2+0x120}
      - {series: 'iotdb_mqtt_route_stuck{instance="well",route="plant"}', values: 0+0x120}
      - {series: 'iotdb_mqtt_user_backlog_messages{instance="well"}', values: 0+0x120}
      - {series: 'iotdb_mqtt_problems{instance="well",kind="stuck"}', values: 0+0x120}
      - {series: 'iotdb_mqtt_problems{instance="well",kind="warning"}', values: 2+0x120}
      - {series: 'iotdb_mqtt_certificate_expiry_timestamp_seconds{instance="well"}', values: 2700000+0x120}

      - {series: 'up{job="iotdb-mqtt",instance="gone"}', values: 0+0x120}
      - {series: 'iotdb_mqtt_iotdb_up{instance="outage"}', values: 0+0x120}
      - {series: 'iotdb_mqtt_backlog_age_seconds{instance="outage"}', values: 0+60x120}
      - {series: 'iotdb_mqtt_route_stuck{instance="outage",route="plant"}', values: 1+0x120}
      - {series: 'iotdb_mqtt_problems{instance="outage",kind="stuck"}', values: 1+0x120}
      - {series: 'iotdb_mqtt_problems{instance="bridge-lost",kind="stuck"}', values: 1+0x120}

      - {series: 'iotdb_mqtt_route_stuck{instance="ill",route="plant"}', values: 1+0x120}
      - {series: 'iotdb_mqtt_user_backlog_messages{instance="ill"}', values: 7+0x120}
      - {series: 'iotdb_mqtt_certificate_expiry_timestamp_seconds{instance="ill"}', values: 2500000+0x120}
      - {series: 'iotdb_mqtt_ready{instance="ill"}', values: 0+0x120}
      - {series: 'iotdb_mqtt_iotdb_up{instance="ill"}', values: 1+0x120}
      - {series: 'iotdb_mqtt_backlog_age_seconds{instance="ill"}', values: 0+60x120}
      - {series: 'iotdb_mqtt_journal_bytes{instance="ill"}', values: 90+0x120}
      - {series: 'iotdb_mqtt_journal_max_bytes{instance="ill"}', values: 100+0x120}
      - {series: 'iotdb_mqtt_redo_log_bytes{instance="ill",model="tree"}', values: 5+5x120}
      - {series: 'iotdb_mqtt_last_checkpoint_timestamp_seconds{instance="ill",model="tree"}', values: 0+0x120}
      - {series: 'iotdb_mqtt_dead_letters{instance="ill"}', values: 50+0x120}
      - {series: 'iotdb_mqtt_dead_letters_added_total{instance="ill"}', values: 50+1x120}
      - {series: 'iotdb_mqtt_dead_letters_dropped_total{instance="ill"}', values: 0+1x120}
      - {series: 'iotdb_mqtt_dead_letters_bytes{instance="ill"}', values: 99+0x120}
      - {series: 'iotdb_mqtt_dead_letters_max_bytes{instance="ill"}', values: 100+0x120}
      - {series: 'iotdb_mqtt_receive_times_shared_total{instance="ill"}', values: 0+1x120}
      - {series: 'iotdb_mqtt_route_reload_failed{instance="ill"}', values: 1+0x120}
      - {series: 'iotdb_mqtt_logins_refused_total{instance="ill"}', values: 0+2x120}
    promql_expr_test:
      - expr: count by (instance) (ALERTS{alertstate="firing"})
        eval_time: 2h
        exp_samples:
          - {labels: '{instance="gone"}', value: 1}
          - {labels: '{instance="outage"}', value: 1}
          - {labels: '{instance="bridge-lost"}', value: 1}
          - {labels: '{instance="ill"}', value: 13}

  - name: a stuck route is named after five minutes, and a short stop raises nothing
    interval: 1m
    input_series:
      - {series: 'iotdb_mqtt_route_stuck{instance="a",route="alarms"}', values: 1+0x10}
      - {series: 'iotdb_mqtt_route_stuck{instance="a",route="plant"}', values: 0 0 0 1 1 1 1 0 0 0 0}
    alert_rule_test:
      - {alertname: IotdbMqttRouteStuck, eval_time: 4m, exp_alerts: []}
      - alertname: IotdbMqttRouteStuck
        eval_time: 6m
        exp_alerts:
          - exp_labels: {severity: warning, instance: a, route: alarms}
            exp_annotations:
              summary: Messages for route alarms on a do not move.
              description: Other routes go on. Run iotdb-mqtt backlog list for the cause and the remedy.
