# Alert rules for Prometheus. List this file under rule_files, and name the scrape job iotdb-mqtt.
groups:
  - name: iotdb-mqtt
    rules:
      - alert: IotdbMqttDown
        expr: up{job="iotdb-mqtt"} == 0
        for: 1m
        labels:
          severity: critical
        annotations:
          summary: "{{ $labels.instance }} does not answer."
          description: Devices cannot publish. Start the server, and read its log.

      - alert: IotdbMqttNotReady
        expr: iotdb_mqtt_ready == 0
        for: 2m
        labels:
          severity: critical
        annotations:
          summary: "{{ $labels.instance }} accepts no message."
          description: The body of /health/ready says why. Most often the journal or its disk is full.

      - alert: IotdbMqttIotdbDown
        expr: iotdb_mqtt_iotdb_up == 0
        for: 2m
        labels:
          severity: warning
        annotations:
          summary: "{{ $labels.instance }} cannot reach IoTDB."
          description: Messages wait in the journal. Bring IoTDB back before that is full.

      - alert: IotdbMqttBacklogOld
        expr: iotdb_mqtt_backlog_age_seconds > 300 and iotdb_mqtt_iotdb_up == 1
        for: 10m
        labels:
          severity: warning
        annotations:
          summary: "Messages on {{ $labels.instance }} have waited {{ $value | humanizeDuration }}."
          description: IoTDB answers, so a route or a writer is stuck or too slow. Run iotdb-mqtt status.

      - alert: IotdbMqttRouteStuck
        expr: iotdb_mqtt_route_stuck == 1 unless on (job, instance) iotdb_mqtt_iotdb_up == 0
        for: 5m
        labels:
          severity: warning
        annotations:
          summary: "Messages for route {{ $labels.route }} on {{ $labels.instance }} do not move."
          description: Other routes go on. Run iotdb-mqtt backlog list for the cause and the remedy.

      - alert: IotdbMqttUserCannotWrite
        expr: iotdb_mqtt_user_backlog_messages > 0
        for: 10m
        labels:
          severity: warning
        annotations:
          summary: "{{ $value }} messages on {{ $labels.instance }} wait, because IoTDB does not take them from their user."
          description: A password may have changed. Run iotdb-mqtt backlog list for the cause and the remedy.

      - alert: IotdbMqttPartStuck
        expr: >-
          iotdb_mqtt_problems{kind="stuck"} > 0
          unless on (job, instance)
          (iotdb_mqtt_iotdb_up == 0 or iotdb_mqtt_ready == 0 or iotdb_mqtt_route_stuck == 1 or iotdb_mqtt_user_backlog_messages > 0)
        for: 15m
        labels:
          severity: warning
        annotations:
          summary: "A part of {{ $labels.instance }} has been stuck for 15 minutes."
          description: No other alert covers it, as when a bridge has lost its broker. Run iotdb-mqtt status.

      - alert: IotdbMqttJournalFilling
        expr: iotdb_mqtt_journal_bytes / iotdb_mqtt_journal_max_bytes > 0.8
        labels:
          severity: critical
        annotations:
          summary: "The journal of {{ $labels.instance }} is {{ $value | humanizePercentage }} full."
          description: Once it is full, no message is acknowledged. Let it drain, or raise journal_max_size.

      - alert: IotdbMqttCheckpointOverdue
        expr: >-
          min_over_time(iotdb_mqtt_redo_log_bytes[1h]) > 0
          and time() - iotdb_mqtt_last_checkpoint_timestamp_seconds > 3600
          and on (job, instance) iotdb_mqtt_iotdb_up == 1
        for: 30m
        labels:
          severity: warning
        annotations:
          summary: "{{ $labels.instance }} has made no checkpoint for over an hour."
          description: The redo log grows until IoTDB flushes. Run iotdb-mqtt status for the cause.

      - alert: IotdbMqttNewDeadLetters
        expr: increase(iotdb_mqtt_dead_letters_added_total[15m]) > 0 and iotdb_mqtt_dead_letters > 0
        labels:
          severity: warning
        annotations:
          summary: "{{ $labels.instance }} could not store some messages."
          description: Run iotdb-mqtt dead-letters list, mend the cause, and replay them.

      - alert: IotdbMqttDeadLettersFilling
        expr: iotdb_mqtt_dead_letters_bytes / iotdb_mqtt_dead_letters_max_bytes > 0.5
        labels:
          severity: warning
        annotations:
          summary: "The dead letters of {{ $labels.instance }} are at {{ $value | humanizePercentage }} of their limit."
          description: Replay or purge them, or raise dead_letters_max_size.

      - alert: IotdbMqttDeadLettersDropped
        expr: increase(iotdb_mqtt_dead_letters_dropped_total[15m]) > 0
        labels:
          severity: critical
        annotations:
          summary: "{{ $labels.instance }} drops dead letters to make room."
          description: These messages are lost. Replay or purge the rest, or raise dead_letters_max_size.

      - alert: IotdbMqttRowsOverwritten
        expr: increase(iotdb_mqtt_receive_times_shared_total[15m]) > 0
        labels:
          severity: warning
        annotations:
          summary: "A client of {{ $labels.instance }} sends faster than IoTDB's clock ticks."
          description: Its rows have no time of their own, and overwrite each other. The log names the client.

      - alert: IotdbMqttRouteFileBroken
        expr: iotdb_mqtt_route_reload_failed == 1
        for: 10m
        labels:
          severity: warning
        annotations:
          summary: "A route file of {{ $labels.instance }} has an error."
          description: The last good routes go on, but the next start will fail. Run iotdb-mqtt status.

      - alert: IotdbMqttCertificateExpiring
        expr: iotdb_mqtt_certificate_expiry_timestamp_seconds - time() < 30 * 86400
        labels:
          severity: warning
        annotations:
          summary: "A certificate of {{ $labels.instance }} has expired, or will within 30 days."
          description: Replace its file. The server reads it again with no restart.

      - alert: IotdbMqttLoginsRefused
        expr: rate(iotdb_mqtt_logins_refused_total[10m]) > 0.01
        for: 30m
        labels:
          severity: warning
        annotations:
          summary: "{{ $labels.instance }} keeps refusing logins."
          description: The console lists the refused connections, each with its reason.
