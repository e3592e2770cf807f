# A bot's lock starts again under one id, which Temporal otherwise allows once a second.
history.workflowIdReuseMinimalInterval:
  - value: 0s
# Lets a single job overtake a batch. Servers before 1.31 ignore priorities without it.
matching.useNewMatcher:
  - value: true
