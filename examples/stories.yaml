# A model holds the conversation, and reports to HQ by calling Custom Actions, which Botwright makes.
# Pay then rests on the model's word. For interviews that are paid, see study.yaml.
key: stories
name: Field Stories
conducted_by: model
instructions: Be warm and brief. Ask for an example when an answer is vague.

interviews:
  - id: proud
    questions:
      - Tell us about a visit that went well. What happened?

completion:
  url: https://hq.example.org/a/stories/api/case/custom/completion-key/
  auth: HQ key
  via: action
expiry:
  url: https://hq.example.org/a/stories/api/case/custom/expiry-key/
  auth: HQ key
  via: action

channels:
  - { platform: commcare_connect, bot_name: Field Stories }
