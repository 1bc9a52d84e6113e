# The supplement of Sipling, Zhang and Di Ventra, "Phase-Space Engineering and Collective Dynamics
# in Memcomputing", fixes tempering's T_min and T_max by where the mean lowest energy of isolated
# replicas flattens.
#
# The paper has 100 replicas, and tunes up to N = 100. It gives neither updates nor repeats:
#   --set name=temperatures-full --set temperatures.points=100 --set temperatures.repeats=100
#   --set 'problem.sizes=[25,50,100]' --set solver.max_steps=20000
name: temperatures
kind: temperatures
seed: 0

problem:
  sizes: [10, 20, 40]
  instances: 100           # per size; each repeat has its own

solver:
  model: dmm
  max_steps: 2000

objective: scaling         # the energy: the paper's metric

search:
  start: {preset: bearden2020, alpha_by_beta: 0.5}    # where the authors' code starts
  space:
    dt0: {low: 0.05, high: 1, log: true}

temperatures:
  low: 1e-7
  high: 100
  points: 28               # three to a decade
  updates: 50              # Metropolis moves of each replica
  repeats: 24              # raise it and run again to add more
