# Each instance has one thing wrong with it, apart from "well", which stays just inside every threshold.
rule_files: [alerts.yml]
tests:
  - interval: 1m
    input_series:
      - { series: 'waitwise_class_missed{instance="well", waitwise_reason="overload"}', values: 0x35 1x5 }
      - { series: 'waitwise_class_missed{instance="missing", waitwise_reason="overload"}', values: 1x35 0x5 }
      - { series: 'waitwise_class_missed{instance="missing", waitwise_reason="blocking"}', values: 0x35 1x5 }
      - { series: 'waitwise_queue_length{instance="well"}', values: 79x40 }
      - { series: 'waitwise_queue_capacity{instance="well"}', values: 100x40 }
      - { series: 'waitwise_queue_length{instance="full"}', values: 81x40 }
      - { series: 'waitwise_queue_capacity{instance="full"}', values: 100x40 }
      - { series: 'waitwise_job_outcomes_total{instance="well", waitwise_outcome="completed"}', values: 0+951x40 }
      - { series: 'waitwise_job_outcomes_total{instance="well", waitwise_outcome="rejected"}', values: 0+9x40 }
      - { series: 'waitwise_job_outcomes_total{instance="well", waitwise_outcome="failed"}', values: 0+40x40 }
      - { series: 'waitwise_job_outcomes_total{instance="shedding", waitwise_outcome="completed"}', values: 0+988x40 }
      - { series: 'waitwise_job_outcomes_total{instance="shedding", waitwise_outcome="rejected"}', values: 0+6x40 }
      - { series: 'waitwise_job_outcomes_total{instance="shedding", waitwise_outcome="expired"}', values: 0+6x40 }
      - { series: 'waitwise_job_outcomes_total{instance="failing", waitwise_outcome="completed"}', values: 0+940x40 }
      - { series: 'waitwise_job_outcomes_total{instance="failing", waitwise_outcome="failed"}', values: 0+60x40 }
      - { series: 'waitwise_power_energy_joules_total{instance="well", waitwise_energy_source="modelled"}', values: 0+620x40 }
      - { series: 'waitwise_power_budget_watts{instance="well"}', values: 10x40 }
      - { series: 'waitwise_power_energy_joules_total{instance="hot", waitwise_energy_source="measured"}', values: 0+660x40 }
      - { series: 'waitwise_power_budget_watts{instance="hot"}', values: 10x40 }
      - { series: 'waitwise_job_stuck{instance="well"}', values: 0x40 }
      - { series: 'waitwise_job_stuck{instance="stuck"}', values: 1x40 }
      - { series: 'waitwise_dispatcher_status{instance="well", waitwise_state="running"}', values: 1x40 }
      - { series: 'waitwise_dispatcher_status{instance="well", waitwise_state="stopped"}', values: 0x40 }
      - { series: 'waitwise_dispatcher_status{instance="stopped", waitwise_state="running"}', values: 0x40 }
    promql_expr_test:
      - expr: count by (alertname, instance) (ALERTS{alertstate="firing"})
        eval_time: 40m
        exp_samples:
          - { labels: '{alertname="WaitwiseTargetMissed", instance="missing"}', value: 1 }
          - { labels: '{alertname="WaitwiseQueueNearlyFull", instance="full"}', value: 1 }
          - { labels: '{alertname="WaitwiseJobsShed", instance="shedding"}', value: 1 }
          - { labels: '{alertname="WaitwiseJobsFailing", instance="failing"}', value: 1 }
          - { labels: '{alertname="WaitwisePowerOverBudget", instance="hot"}', value: 1 }
          - { labels: '{alertname="WaitwiseJobStuck", instance="stuck"}', value: 1 }
          - { labels: '{alertname="WaitwiseDispatcherNotRunning", instance="stopped"}', value: 1 }

  # A deployment over OTLP: no series is marked stale, and each old replica's last sample says that it has stopped.
  - interval: 1m
    input_series:
      - { series: 'waitwise_dispatcher_status{instance="old", waitwise_state="running"}', values: 1x9 0 }
      - { series: 'waitwise_dispatcher_status{instance="old", waitwise_state="draining"}', values: 0x10 }
      - { series: 'waitwise_dispatcher_status{instance="old-exported-twice", waitwise_state="running"}', values: 1x9 0 0 }
      - { series: 'waitwise_dispatcher_status{instance="old-slow-to-drain", waitwise_state="running"}', values: 1x4 0x8 }
      - { series: 'waitwise_dispatcher_status{instance="old-slow-to-drain", waitwise_state="draining"}', values: 0x4 1x7 0 }
      - { series: 'waitwise_queue_length{instance="old"}', values: 0x8 90 90 }
      - { series: 'waitwise_queue_capacity{instance="old"}', values: 100x10 }
      - { series: 'waitwise_class_missed{instance="old", waitwise_reason="overload"}', values: 0x3 1x6 }
      - { series: 'waitwise_dispatcher_status{instance="new", waitwise_state="running"}', values: _x9 1x20 }
      - { series: 'waitwise_dispatcher_status{instance="new", waitwise_dispatcher="gpu", waitwise_state="running"}', values: _x9 1x10 0x9 }
      - { series: 'waitwise_dispatcher_status{instance="new", waitwise_dispatcher="gpu", waitwise_state="draining"}', values: _x9 0x20 }
    promql_expr_test:
      - expr: count by (alertname, instance, waitwise_dispatcher) (count_over_time(ALERTS{alertstate="firing"}[30m]))
        eval_time: 29m
        exp_samples:
          - { labels: '{alertname="WaitwiseDispatcherNotRunning", instance="new", waitwise_dispatcher="gpu"}', value: 1 }
    alert_rule_test:
      - alertname: WaitwiseDispatcherNotRunning
        eval_time: 24m
        exp_alerts:
          - exp_labels: { severity: critical, instance: new, waitwise_dispatcher: gpu, waitwise_state: running }
            exp_annotations: { summary: 'The process on new (gpu) is up, but its dispatcher is not running.' }

  # A steady 100 W, with a meter that drops out twice. Against a budget of 100 W that is no alert, and against 90 W it is.
  - interval: 1m
    input_series:
      - series: 'waitwise_power_energy_joules_total{instance="within", waitwise_energy_source="measured"}'
        values: &measured 0+6000x19 114000x4 120000+6000x4 144000x19 150000+6000x10
      - series: 'waitwise_power_energy_joules_total{instance="within", waitwise_energy_source="modelled"}'
        values: &modelled 0x19 6000+6000x4 30000x4 36000+6000x19 150000x10
      - { series: 'waitwise_power_budget_watts{instance="within"}', values: 100x60 }
      - { series: 'waitwise_power_energy_joules_total{instance="over", waitwise_energy_source="measured"}', values: *measured }
      - { series: 'waitwise_power_energy_joules_total{instance="over", waitwise_energy_source="modelled"}', values: *modelled }
      - { series: 'waitwise_power_budget_watts{instance="over"}', values: 90x60 }
    promql_expr_test:
      - expr: count by (instance) (count_over_time(ALERTS[1h]))
        eval_time: 60m
        exp_samples:
          - { labels: '{instance="over"}', value: 2 }
    alert_rule_test:
      - alertname: WaitwisePowerOverBudget
        eval_time: 55m
        exp_alerts:
          - exp_labels: { severity: warning, instance: over }
            exp_annotations: { summary: The workers on over draw 111.1% of their power budget. }

  # Each class may have 5% of its jobs late.
  - interval: 1m
    input_series:
      - { series: 'waitwise_class_percentile{instance="a", waitwise_class="burning"}', values: 95x70 }
      - { series: 'waitwise_job_late_total{instance="a", waitwise_class="burning"}', values: 0+15x70 }
      - { series: 'waitwise_job_on_time_total{instance="a", waitwise_class="burning"}', values: 0+85x70 }
      - { series: 'waitwise_class_percentile{instance="a", waitwise_class="starts nothing"}', values: 95x70 }
      - { series: 'waitwise_job_late_total{instance="a", waitwise_class="starts nothing"}', values: 0+1x70 }
      - { series: 'waitwise_job_on_time_total{instance="a", waitwise_class="starts nothing"}', values: 0x70 }
      - { series: 'waitwise_class_percentile{instance="a", waitwise_class="slowly"}', values: 95x70 }
      - { series: 'waitwise_job_late_total{instance="a", waitwise_class="slowly"}', values: 0+9x70 }
      - { series: 'waitwise_job_on_time_total{instance="a", waitwise_class="slowly"}', values: 0+91x70 }
      - { series: 'waitwise_class_percentile{instance="a", waitwise_class="recovered"}', values: 95x70 }
      - { series: 'waitwise_job_late_total{instance="a", waitwise_class="recovered"}', values: 0+50x60 3000x9 }
      - { series: 'waitwise_job_on_time_total{instance="a", waitwise_class="recovered"}', values: 0+50x70 }
      - { series: 'waitwise_class_percentile{instance="a", waitwise_class="a handful"}', values: 95x70 }
      - { series: 'waitwise_job_late_total{instance="a", waitwise_class="a handful"}', values: 0x62 1+1x7 }
      - { series: 'waitwise_job_on_time_total{instance="a", waitwise_class="a handful"}', values: 0x70 }
    alert_rule_test:
      - alertname: WaitwiseLateJobsBurningFast
        eval_time: 70m
        exp_alerts:
          - exp_labels: { severity: warning, instance: a, waitwise_class: burning }
            exp_annotations: { summary: Class burning on a uses its allowance of late jobs 3.0 times too fast. }
          - exp_labels: { severity: warning, instance: a, waitwise_class: starts nothing }
            exp_annotations: { summary: Class starts nothing on a uses its allowance of late jobs 20.0 times too fast. }
