# A bot's lock starts again under one id, which Temporal otherwise allows once a second.
history.workflowIdReuseMinimalInterval:
  - value: 0s
