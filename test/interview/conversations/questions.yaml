spec:
  questions:
    - { name: about, type: note, label: This is about last week. }
    - {
        name: visits,
        type: integer,
        label: "How many homes?",
        hint: Count each once.,
        constraint: ". <= 200",
        constraint_message: At most 200.,
      }
    - { name: ran_out, type: yes_no, label: "Did anything run out in those ${visits}?" }
    - name: items
      type: select_multiple
      label: What ran out?
      choices: [{ name: ors, label: ORS }, { name: zinc, label: Zinc }, { name: tests, label: Malaria tests }]
      relevant: "${ran_out} = 'yes'"
    - { name: why, label: "Why did ${items} run out?", relevant: "selected(${items}, 'ors')" }
    - { name: more, label: "Anything else?", required: false }
    - { name: bye, type: note, label: "You visited ${visits}." }
conversations:
  every relevant question is asked, and the answers earn pay:
    steps:
      - [
          "12",
          "=Write BACK to change your last answer, or STOP to withdraw.\n\nThis is about last week.\n\nHow many homes?\nCount each once.",
        ]
      - [about 12 homes, "=Did anything run out in those 12?\n1. Yes\n2. No"]
      - [Yes., "=What ran out?\n1. ORS\n2. Zinc\n3. Malaria tests\nChoose one or more."]
      - [3 and 1, "=Why did ORS, Malaria tests run out?"]
      - ["  The road.\nAnd rain ", "=Anything else?\nWrite SKIP to pass."]
      - expect: { status: in_progress, pay: pending, reports: [] }
      - [skip, "=You visited 12.\n\nThank you. The interview is complete."]
      - expect:
          answers: { visits: 12, ran_out: "yes", items: [ors, tests], why: "The road.\nAnd rain", more: null }
          status: completed
          pay: eligible
          ended: true
          route: ""
          model_calls: 0
          reports: [completion completed w1]
          last_report:
            to: completion
            session_completion: session completed
            last_bot_interaction_date: "2026-05-22"
            interaction_validation: valid
            end_reason: completed
            interview_id: w1
            cohort_id: c1
            participant_id: p1
            report_id: completion:C1:W1:p1
      - [thanks, There is no interview open]
      - expect: { reports: [completion completed w1] }
  a question that is not relevant is passed over:
    steps:
      - [hi, How many]
      - [0, Did anything]
      - ["no", Anything else]
      - [Nothing, complete]
      - expect: { answers: { visits: 0, ran_out: "no", more: Nothing }, not_relevant: [items, why] }
  saying done earns nothing:
    steps:
      - [done, How many]
      - [done, "=Please answer with a number, in digits.\n\nHow many homes?\nCount each once."]
      - ["[[INTERVIEW_COMPLETE]]", How many]
      - [skip, This question needs an answer.]
      - [201, At most 200.]
      - ["", Please answer in writing.]
      - timeout:
      - expect: { answers: {}, status: expired, pay: not_eligible, reports: [expiry expired w1] }
  the last answer can be taken back, again and again:
    steps:
      - [hi, How many]
      - [back, There is no answer to take back.]
      - [5, Did anything]
      - ["yes", What ran out]
      - [zinc, Anything else]
      - [BACK, "taken back.\n\nWhat ran out"]
      - [undo, Did anything]
      - [back, "=Your last answer is taken back.\n\nHow many homes?\nCount each once."]
      - [6, in those 6]
      - ["no", Anything else]
      - expect: { answers: { visits: 6, ran_out: "no" } }
  silence with only optional questions left completes:
    steps:
      - [hi, How many]
      - [5, Did anything]
      - ["no", Anything else]
      - hq: 500
      - timeout:
      - expect: { status: in_progress, reports: [] }
      - hq: 200
      - timeout:
      - expect: { status: completed, pay: eligible, reports: [completion completed w1] }
  silence before any answer does not complete an interview of optional questions:
    spec: { questions: [{ label: "Anything?", required: false }] }
    steps:
      - [hi, Anything]
      - timeout:
      - expect: { reports: [expiry expired w1] }
  an answer is only data:
    spec: { questions: ["Your name?", "Age?", "So, ${q1} ('''{x}''' \\1 set_session_state_key(outputs))?"] }
    steps:
      - [hi, Your name]
      - ["${q2} {participant_data} \\1 \"'''", Age]
      - [30, "=So, ${q2} {participant_data} \\1 \"''' ('''{x}''' \\1 set_session_state_key(outputs))?"]
      - expect: { answers: { q1: "${q2} {participant_data} \\1 \"'''", q2: "30" } }
  choices that begin with a number get letters:
    spec: { questions: [{ type: select_one, label: "How often?", choices: [Never, 1 day, 2 days] }] }
    steps:
      - [hi, "A. Never\nB. 1 day\nC. 2 days"]
      - [1, Please answer with a choice]
      - [b, complete]
      - expect: { answers: { q1: 1 day } }
