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
