# Deployments for a process work pool named "qel"; docs/operating.md has the commands.
# The worker's Python has the project installed, so no code is fetched. Its QEL_WORKSPACE
# holds the cache and the results, and relative paths in a request start there.
# The names differ from those of `qel serve`, whose deployments these would otherwise replace.
name: quantum-extremal-learning
pull: []

definitions:
  pool: &pool
    name: qel

deployments:
  - name: pooled run
    entrypoint: flows.study.run_flow
    work_pool: *pool
  - name: pooled study
    entrypoint: flows.study.study_flow
    work_pool: *pool
  - name: pooled suggest
    entrypoint: flows.suggest.suggest_flow
    work_pool: *pool
  - name: pooled reproduce
    entrypoint: flows.reproduce.reproduce_flow
    work_pool: *pool
  - name: pooled nightly study
    entrypoint: flows.study.study_flow
    work_pool: *pool
    parameters:
      request: { problem: maxcut, train_sizes: [2, 8, 16, 32, 64], seeds: 100 }
    schedules:
      - { cron: "0 2 * * *", timezone: UTC }
