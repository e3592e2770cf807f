# A bot's lock starts again under one id, which Temporal otherwise allows once a second.
history.workflowIdReuseMinimalInterval:
  - value: 0s
# Lets a single job overtake a batch. Servers before 1.31 ignore priorities without it.
matching.useNewMatcher:
  - value: true
# Priorities hold only within a partition, and one is enough for far more tasks than OCS could take.
matching.numTaskqueueReadPartitions:
  - value: 1
matching.numTaskqueueWritePartitions:
  - value: 1
