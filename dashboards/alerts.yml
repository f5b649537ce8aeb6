# Prometheus alert rules for Waitwise. List this file under rule_files.
groups:
  - name: waitwise
    rules:
      - alert: WaitwiseTargetMissed
        # Summed over the reasons, so that a change of reason does not restart the ten minutes.
        expr: sum without (waitwise_reason) (waitwise_class_missed) > 0
        for: 10m
        labels:
          severity: warning
        annotations:
          summary: Class {{ $labels.waitwise_class }} on {{ $labels.instance }} is missing its target.

      - alert: WaitwiseQueueNearlyFull
        expr: waitwise_queue_length / waitwise_queue_capacity > 0.8
        for: 5m
        labels:
          severity: warning
        annotations:
          summary: The queue of class {{ $labels.waitwise_class }} on {{ $labels.instance }} is {{ $value | humanizePercentage }} full.

      - alert: WaitwiseJobsShed
        expr: >-
          sum without (waitwise_outcome) (rate(waitwise_job_outcomes_total{waitwise_outcome=~"rejected|expired"}[5m]))
          / sum without (waitwise_outcome) (rate(waitwise_job_outcomes_total[5m])) > 0.01
        for: 5m
        labels:
          severity: warning
        annotations:
          summary: Class {{ $labels.waitwise_class }} on {{ $labels.instance }} rejects or expires {{ $value | humanizePercentage }} of its jobs.

      - alert: WaitwiseJobsFailing
        expr: >-
          sum without (waitwise_outcome) (rate(waitwise_job_outcomes_total{waitwise_outcome="failed"}[5m]))
          / sum without (waitwise_outcome) (rate(waitwise_job_outcomes_total[5m])) > 0.05
        for: 5m
        labels:
          severity: warning
        annotations:
          summary: In class {{ $labels.waitwise_class }} on {{ $labels.instance }}, {{ $value | humanizePercentage }} of jobs fail.

      - alert: WaitwisePowerOverBudget
        expr: sum without (waitwise_energy_source) (rate(waitwise_power_energy_joules_total[15m])) / waitwise_power_budget_watts > 1.05
        for: 15m
        labels:
          severity: warning
        annotations:
          summary: The workers on {{ $labels.instance }} draw {{ $value | humanizePercentage }} of their power budget.

      - alert: WaitwiseJobStuck
        expr: waitwise_job_stuck > 0
        for: 1m
        labels:
          severity: critical
        annotations:
          summary: A job of class {{ $labels.waitwise_class }} on {{ $labels.instance }} ignores its run timeout and holds a worker.

      - alert: WaitwiseDispatcherNotRunning
        expr: waitwise_dispatcher_status{waitwise_state="running"} < 1
        for: 2m
        labels:
          severity: critical
        annotations:
          summary: The process on {{ $labels.instance }} is up, but its dispatcher is not running.
