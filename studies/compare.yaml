# Which sampler finds the best parameters for the same number of trials?
# For the other objective, add
#   --set name=compare-steps --set objective=steps
name: compare
kind: compare

problem:
  sizes: [15, 30, 60]
  instances: 100

solver:
  max_steps: 3000

search:
  trials: 320

compare:
  seeds: 10
  samplers:                # the others are compared with the first
    - {name: pt, label: pt 0.16, step: 0.16}     # the default
    - {name: pt, label: pt 0.1, step: 0.1}
    - {name: pt, label: pt no leaps, step: 0.1, leap: 0}
    - {name: pt, label: pt fixed, step: 0.1, adapt: false}
    - tpe
    - cmaes

selection: {finalists: 8, instances: 300}

test:
  instances: 1000
