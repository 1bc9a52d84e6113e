# Every field is spelled out, so that this stays the same study when a default changes.
name: kept
kind: tune
seed: 1
problem: {family: barthel, ratio: 4.3, p0: 0.08, sizes: [10, 16, 26], instances: 12}
solver: {model: dmm, max_steps: 600}
objective: {name: scaling, c1: 2, c2: 0.5}
search:
  sampler: {name: pt, replicas: 4, t_min: 1e-4, t_max: 1, step: 0.15, adapt: true, leap: 0.5}
  trials: 13
  early_stopping: true
  fresh_instances: false
  start: default
  space:
    alpha_by_beta: {low: 0.01, high: 1, log: false}
    beta: {low: 1, high: 1000, log: true}
    gamma: {choices: [0.1, 0.25, 0.36]}
    delta_by_gamma: 0.2
    zeta: {low: 1e-4, high: 10, log: true}
    dt0: {low: 0.05, high: 4, log: true}
selection: {finalists: 3, instances: 10}
test: {instances: 20, baselines: [paper], cpu_time: false}
