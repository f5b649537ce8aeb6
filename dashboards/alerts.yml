# Prometheus alert rules for Waitwise. List this file under rule_files.
#
# They suit scraping and OTLP alike, with samples up to two minutes apart. A series sent over OTLP lingers for five
# minutes after its process has gone, so gauges are read with last_over_time, which lets go of them sooner.
groups:
  - name: waitwise
    rules:
      - alert: WaitwiseTargetMissed
        # Summed over the reasons, so that a change of reason does not restart the ten minutes.
        expr: sum without (waitwise_reason) (last_over_time(waitwise_class_missed[150s])) > 0
        for: 10m
        labels:
          severity: warning
        annotations:
          summary: >-
            Class {{ $labels.waitwise_class }} on {{ $labels.instance }}{{ with $labels.waitwise_dispatcher }} ({{ . }}){{ end }}
            is missing its target.

      - alert: WaitwiseLateJobsBurningFast
        # For percentile targets: the share of late jobs over the share allowed. The hour shows that it matters, and the
        # five minutes that it still goes on. A handful of late jobs says little, whatever their share.
        expr: >-
          rate(waitwise_job_late_total[1h]) / (rate(waitwise_job_late_total[1h]) + rate(waitwise_job_on_time_total[1h]))
          / (1 - waitwise_class_percentile / 100) > 2
          and rate(waitwise_job_late_total[5m]) / (rate(waitwise_job_late_total[5m]) + rate(waitwise_job_on_time_total[5m]))
          / (1 - waitwise_class_percentile / 100) > 2
          and increase(waitwise_job_late_total[1h]) > 10
        for: 5m
        labels:
          severity: warning
        annotations:
          summary: >-
            Class {{ $labels.waitwise_class }} on {{ $labels.instance }}{{ with $labels.waitwise_dispatcher }} ({{ . }}){{ end }}
            uses its allowance of late jobs {{ $value | printf "%.1f" }} times too fast.

      - alert: WaitwiseQueueNearlyFull
        expr: last_over_time(waitwise_queue_length[150s]) / waitwise_queue_capacity > 0.8
        for: 5m
        labels:
          severity: warning
        annotations:
          summary: >-
            The queue of class {{ $labels.waitwise_class }} on {{ $labels.instance }}{{ with $labels.waitwise_dispatcher }} ({{ . }}){{ end }}
            is {{ $value | humanizePercentage }} full.

      - alert: WaitwiseJobsShed
        expr: >-
          sum without (waitwise_outcome) (rate(waitwise_job_outcomes_total{waitwise_outcome=~"rejected|expired"}[5m]))
          / sum without (waitwise_outcome) (rate(waitwise_job_outcomes_total[5m])) > 0.01
        for: 5m
        labels:
          severity: warning
        annotations:
          summary: >-
            Class {{ $labels.waitwise_class }} on {{ $labels.instance }}{{ with $labels.waitwise_dispatcher }} ({{ . }}){{ end }}
            rejects or expires {{ $value | humanizePercentage }} of its jobs.

      - alert: WaitwiseJobsFailing
        expr: >-
          sum without (waitwise_outcome) (rate(waitwise_job_outcomes_total{waitwise_outcome="failed"}[5m]))
          / sum without (waitwise_outcome) (rate(waitwise_job_outcomes_total[5m])) > 0.05
        for: 5m
        labels:
          severity: warning
        annotations:
          summary: >-
            In class {{ $labels.waitwise_class }} on {{ $labels.instance }}{{ with $labels.waitwise_dispatcher }} ({{ . }}){{ end }},
            {{ $value | humanizePercentage }} of jobs fail.

      - alert: WaitwisePowerOverBudget
        expr: sum without (waitwise_energy_source) (rate(waitwise_power_energy_joules_total[15m])) / waitwise_power_budget_watts > 1.05
        for: 15m
        labels:
          severity: warning
        annotations:
          summary: >-
            The workers on {{ $labels.instance }}{{ with $labels.waitwise_dispatcher }} ({{ . }}){{ end }}
            draw {{ $value | humanizePercentage }} of their power budget.

      - alert: WaitwiseJobStuck
        expr: last_over_time(waitwise_job_stuck[150s]) > 0
        for: 1m
        labels:
          severity: critical
        annotations:
          summary: >-
            A job of class {{ $labels.waitwise_class }} on {{ $labels.instance }}{{ with $labels.waitwise_dispatcher }} ({{ . }}){{ end }}
            ignores its run timeout and holds a worker.

      - alert: WaitwiseDispatcherNotRunning
        # A process that stops cleanly drains, reports once that it has stopped, and is silent before the four minutes are up.
        expr: >-
          (last_over_time(waitwise_dispatcher_status{waitwise_state="running"}[150s])
          unless ignoring (waitwise_state) last_over_time(waitwise_dispatcher_status{waitwise_state="draining"}[150s]) == 1) < 1
        for: 4m
        labels:
          severity: critical
        annotations:
          summary: >-
            The process on {{ $labels.instance }}{{ with $labels.waitwise_dispatcher }} ({{ . }}){{ end }}
            is up, but its dispatcher is not running.
