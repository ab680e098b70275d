# Prometheus alerting rules for a fleet of services that use logweir. A service is a `job`.
# Test changes with: promtool test rules examples/fleet/rules.test.yml
groups:
  - name: logweir-entries
    rules:
      - record: job_logger:log_entries:rate5m
        expr: sum by (job, logger) (rate(log_entries_total[5m]))
      - record: job_logger:log_errors:rate5m
        expr: sum by (job, logger) (rate(log_entries_total{level=~"error|fatal"}[5m]))

      # Errors that are spread so thinly that no single process would raise an alert. The share of entries says
      # nothing of a logger that logs only errors, so the rate must also be five times that of the last day.
      - alert: LogErrorSpike
        expr: |
          job_logger:log_errors:rate5m * 60 >= 10
          and job_logger:log_errors:rate5m > 0.05 * job_logger:log_entries:rate5m
          unless job_logger:log_errors:rate5m < 5 * avg_over_time(job_logger:log_errors:rate5m[1d] offset 10m)
        for: 2m
        labels: { severity: page }
        annotations:
          summary: '{{ $labels.logger }} of {{ $labels.job }} logs {{ $value | printf "%.0f" }} errors a minute'

      - alert: LogFatalEntry
        expr: sum by (job, logger) (increase(log_entries_total{level="fatal"}[10m])) > 0
        labels: { severity: page }
        annotations:
          summary: '{{ $labels.logger }} of {{ $labels.job }} logged a fatal entry'

      # One alert for a service, in place of one for each process.
      - alert: LogAlertWidespread
        expr: |
          count by (job, alert) (max by (job, instance, alert) (log_alerts_firing) == 1)
          / count by (job, alert) (max by (job, instance, alert) (log_alerts_firing)) >= 0.5
        for: 1m
        labels: { severity: page }
        annotations:
          summary: '{{ $labels.alert }} fires on {{ $value | humanizePercentage }} of {{ $labels.job }}'

      # OpenTelemetry calls the status http_response_status_code, and its exporter for Node leaves out the unit.
      - alert: HttpErrorRatio
        expr: |
          sum by (job) (
            rate(http_server_request_duration_seconds_count{status_code=~"5.."}[5m])
            or rate(http_server_request_duration_seconds_count{http_response_status_code=~"5.."}[5m])
            or rate(http_server_request_duration_count{http_response_status_code=~"5.."}[5m])
          ) / sum by (job) (
            rate(http_server_request_duration_seconds_count[5m]) or rate(http_server_request_duration_count[5m])
          ) > 0.05
        for: 5m
        labels: { severity: page }
        annotations:
          summary: '{{ $value | humanizePercentage }} of the requests to {{ $labels.job }} fail'

  - name: logweir-health
    rules:
      # Sampling and filters drop entries on purpose. These are lines that were meant to be written.
      - alert: LogLinesLost
        expr: sum by (job, output) (increase(log_output_dropped_lines_total[10m])) > 0
        labels: { severity: ticket }
        annotations:
          summary: 'The output {{ $labels.output }} of {{ $labels.job }} loses lines'

      - alert: LogOutputBacklog
        expr: count by (job, output) (log_output_queued_lines > 1000)
        for: 5m
        labels: { severity: ticket }
        annotations:
          summary: 'The output {{ $labels.output }} is behind on {{ $value }} of the instances of {{ $labels.job }}'

      # A process cannot tell anybody that it cannot tell anybody.
      - alert: LogNotificationsFailing
        expr: sum by (job, notifier) (increase(log_alerts_failed_notifications_total[10m])) > 0
        labels: { severity: page }
        annotations:
          summary: 'Alerts of {{ $labels.job }} do not reach {{ $labels.notifier }}'

      - alert: LogOverrideLeftOn
        expr: count by (job) (log_overrides_active > 0)
        for: 1h
        labels: { severity: ticket }
        annotations:
          summary: 'An override has been in force for an hour on {{ $value }} of the instances of {{ $labels.job }}'
