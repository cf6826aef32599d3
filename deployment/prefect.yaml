# Deployments for a process work pool named "qel"; docs/operating.md has the commands.
# The worker's Python has the project installed, so no code is fetched. Its QEL_WORKSPACE
# holds the cache and the results, and relative paths in a request start there.
name: quantum-extremal-learning
pull: []

definitions:
  pool: &pool
    name: qel

deployments:
  - name: run
    entrypoint: flows.study.run_flow
    work_pool: *pool
  - name: study
    entrypoint: flows.study.study_flow
    work_pool: *pool
  - name: suggest
    entrypoint: flows.suggest.suggest_flow
    work_pool: *pool
  - name: reproduce
    entrypoint: flows.reproduce.reproduce_flow
    work_pool: *pool
  - name: nightly study
    entrypoint: flows.study.study_flow
    work_pool: *pool
    parameters:
      request: { problem: maxcut, train_sizes: [2, 8, 16, 32, 64], seeds: 100 }
    schedules:
      - { cron: "0 2 * * *", timezone: UTC }
