rule_files: [rules.yml]
evaluation_interval: 1m

tests:
  - name: errors add up across instances, survive a restart, and must be a share of the entries
    interval: 1m
    input_series:
      - series: log_entries_total{job="shop", instance="a", logger="shop.db", level="error"}
        values: 0x10 6+6x3 6+6x5 36x10
      - series: log_entries_total{job="shop", instance="b", logger="shop.db", level="error"}
        values: 0x10 6+6x9 60x10
      - series: log_entries_total{job="shop", instance="a", logger="shop.cache", level="error"}
        values: 0+6x30
      - series: log_entries_total{job="shop", instance="a", logger="http", level="error"}
        values: 0+20x30
      - series: log_entries_total{job="shop", instance="a", logger="http", level="info"}
        values: 0+1000x30
    alert_rule_test:
      - { eval_time: 10m, alertname: LogErrorSpike }
      - eval_time: 18m
        alertname: LogErrorSpike
        exp_alerts:
          - exp_labels: { job: shop, logger: shop.db, severity: page }
            exp_annotations: { summary: shop.db of shop logs 12 errors a minute }
      - { eval_time: 25m, alertname: LogErrorSpike }

  - name: the steady errors of a busy service are no spike, even from a logger that logs nothing else
    interval: 1m
    input_series:
      - series: log_entries_total{job="shop", instance="a", logger="shop.db", level="error"}
        values: 0+24x60 1680+240x15
    alert_rule_test:
      - { eval_time: 20m, alertname: LogErrorSpike }
      - { eval_time: 60m, alertname: LogErrorSpike }
      - eval_time: 70m
        alertname: LogErrorSpike
        exp_alerts:
          - exp_labels: { job: shop, logger: shop.db, severity: page }
            exp_annotations: { summary: shop.db of shop logs 240 errors a minute }

  - name: the first fatal entry is seen, since its series starts at 0
    interval: 1m
    input_series:
      - series: log_entries_total{job="shop", instance="a", logger="shop", level="fatal"}
        values: 0x5 1x20
    alert_rule_test:
      - { eval_time: 5m, alertname: LogFatalEntry }
      - eval_time: 6m
        alertname: LogFatalEntry
        exp_alerts:
          - exp_labels: { job: shop, logger: shop, severity: page }
            exp_annotations: { summary: shop of shop logged a fatal entry }
      - { eval_time: 20m, alertname: LogFatalEntry }

  - name: an alert of the processes counts once half of them have it, for however many loggers
    interval: 1m
    input_series:
      - series: log_alerts_firing{job="shop", instance="a", alert="ErrorSpike", logger="shop.db"}
        values: 1x10
      - series: log_alerts_firing{job="shop", instance="a", alert="ErrorSpike", logger="http"}
        values: 1x10
      - series: log_alerts_firing{job="shop", instance="b", alert="ErrorSpike", logger="shop.db"}
        values: 0x5 1x4
      - series: log_alerts_firing{job="shop", instance="c", alert="ErrorSpike", logger="root"}
        values: 0x10
      - series: log_alerts_firing{job="shop", instance="d", alert="ErrorSpike", logger="root"}
        values: 0x10
    alert_rule_test:
      - { eval_time: 5m, alertname: LogAlertWidespread }
      - eval_time: 8m
        alertname: LogAlertWidespread
        exp_alerts:
          - exp_labels: { job: shop, alert: ErrorSpike, severity: page }
            exp_annotations: { summary: ErrorSpike fires on 50% of shop }

  - name: a 5xx is a failure, and a 4xx or a hang-up is not
    interval: 1m
    input_series:
      - series: http_server_request_duration_seconds_count{job="shop", status_code="200"}
        values: 0+70x30
      - series: http_server_request_duration_seconds_count{job="shop", status_code="404"}
        values: 0+10x30
      - series: http_server_request_duration_seconds_count{job="shop", status_code="aborted"}
        values: 0+10x30
      - series: http_server_request_duration_seconds_count{job="shop", status_code="503"}
        values: 0x10 10+10x19
    alert_rule_test:
      - { eval_time: 10m, alertname: HttpErrorRatio }
      - eval_time: 25m
        alertname: HttpErrorRatio
        exp_alerts:
          - exp_labels: { job: shop, severity: page }
            exp_annotations: { summary: 10% of the requests to shop fail }

  - name: failing requests count under the names of OpenTelemetry's exporter for Node, and of its Collector
    interval: 1m
    input_series:
      - series: http_server_request_duration_count{job="exporter", http_response_status_code="200"}
        values: 0+90x30
      - series: http_server_request_duration_count{job="exporter", http_response_status_code="500", error_type="500"}
        values: 0+10x30
      - series: http_server_request_duration_seconds_count{job="collector", http_response_status_code="200"}
        values: 0+80x30
      - series: http_server_request_duration_seconds_count{job="collector", http_response_status_code="502"}
        values: 0+20x30
      - series: http_server_request_duration_count{job="healthy", http_response_status_code="404"}
        values: 0+100x30
    alert_rule_test:
      - eval_time: 15m
        alertname: HttpErrorRatio
        exp_alerts:
          - exp_labels: { job: exporter, severity: page }
            exp_annotations: { summary: 10% of the requests to exporter fail }
          - exp_labels: { job: collector, severity: page }
            exp_annotations: { summary: 20% of the requests to collector fail }

  - name: a collector that is down shows as a backlog and then as loss, and sampling shows as neither
    interval: 1m
    input_series:
      - series: log_dropped_entries_total{job="shop", instance="a", reason="sample"}
        values: 0+500x20
      - series: log_output_queued_lines{job="shop", instance="a", output="collector"}
        values: 0 5000 0 0 5000x16
      - series: log_output_dropped_lines_total{job="shop", instance="a", output="collector"}
        values: 0x11 100+100x8
    alert_rule_test:
      - { eval_time: 7m, alertname: LogOutputBacklog }
      - eval_time: 10m
        alertname: LogOutputBacklog
        exp_alerts:
          - exp_labels: { job: shop, output: collector, severity: ticket }
            exp_annotations: { summary: The output collector is behind on 1 of the instances of shop }
      - { eval_time: 10m, alertname: LogLinesLost }
      - eval_time: 13m
        alertname: LogLinesLost
        exp_alerts:
          - exp_labels: { job: shop, output: collector, severity: ticket }
            exp_annotations: { summary: The output collector of shop loses lines }

  - name: a notifier that gives up is reported
    interval: 1m
    input_series:
      - series: log_alerts_failed_notifications_total{job="shop", instance="a", notifier="slack"}
        values: 0x5 1x5
    alert_rule_test:
      - { eval_time: 5m, alertname: LogNotificationsFailing }
      - eval_time: 7m
        alertname: LogNotificationsFailing
        exp_alerts:
          - exp_labels: { job: shop, notifier: slack, severity: page }
            exp_annotations: { summary: Alerts of shop do not reach slack }

  - name: an override is reported after an hour
    interval: 1m
    input_series:
      - series: log_overrides_active{job="shop", instance="a"}
        values: 1x70
      - series: log_overrides_active{job="shop", instance="b"}
        values: 1x10 0x59
    alert_rule_test:
      - { eval_time: 50m, alertname: LogOverrideLeftOn }
      - eval_time: 65m
        alertname: LogOverrideLeftOn
        exp_alerts:
          - exp_labels: { job: shop, severity: ticket }
            exp_annotations: { summary: An override has been in force for an hour on 1 of the instances of shop }
