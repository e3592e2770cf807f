# Reports that decide pay, sent by code, and two cohorts whose schedules are written to CommCare HQ.
key: sokoto
name: Sokoto Interviews
fallback_message: Babu hira a yanzu. There is no interview for you at the moment.

interviews:
  - id: 001 # Ids are text, so this stays 001.
    title: First visits
    questions:
      - How many households did you visit this week?
      - "Think of the hardest visit: what happened?"
  - id: 002
    title: Referrals
    instructions: Never ask for a patient's name.
    questions:
      - How many people did you refer to a clinic?
      - What kept some of them from going?

completion:
  url: https://hq.example.org/a/sokoto/api/case/custom/completion-key/
  auth: HQ key
  via: code
  fields:
    programme: { value: child-health }
    district: { participant_data: district }
    last_bot_interaction_date: null
expiry:
  url: https://hq.example.org/a/sokoto/api/case/custom/expiry-key/
  auth: HQ key
  via: code
  after: 2 days

hq_domain: sokoto
cohorts:
  - id: 01NTH
    schedule:
      - { next_interview: 001, frequency_days: 7 }
      - { next_interview: 002 }
  - id: 02STH
    schedule:
      - { next_interview: 002 }
