spec:
  questions: &questions
    - { name: hardest, label: "What was hardest?" }
    - { name: travel, type: select_one, label: "How do you travel?", choices: [foot, bus] }
    - { name: homes, type: integer, label: "How many homes?" }
conversations:
  a thought in two parts is one answer:
    steps:
      - [hi, What was hardest]
      - after: 500ms
      - [good morning, "before you could read this question.\n\nWhat was hardest?"]
      - [The road, How do you travel]
      - after: 1s
      - [and the bus, "I have added that to your last answer.\n\nHow do you travel?"]
      - [foot, How many]
      - after: 300ms
      - [1, "before you could read this question.\n\nHow many homes?"]
      - expect: { answers: { hardest: "The road\nand the bus", travel: foot }, asking: homes }
  with no reading time every message is an answer:
    spec: { reading_time: "0" }
    steps:
      - [hi, What was hardest]
      - after: 0s
      - [The road, How do you travel]
      - expect: { answers: { hardest: The road } }
  of two messages at once, neither passes a question over:
    steps:
      - [hi, What was hardest]
      - at_once: [The road, The rain]
      - expect: { answers: { hardest: The rain }, asking: travel }
      - at_once: [bus, mostly]
      - expect: { asking: homes }
      - at_once: [12, homes]
      - expect:
          {
            status: completed,
            answers: { hardest: The rain, travel: bus, homes: 12 },
            reports: [completion completed w1],
          }
  a reset starts the questions again:
    steps:
      - [hi, What was hardest]
      - [The road, How do you travel]
      - session: {}
      - [foot, What was hardest]
      - expect: { answers: {} }
  a completion that HQ missed is sent later, and once:
    steps:
      - [hi, What was hardest]
      - [x, travel]
      - [bus, homes]
      - hq: 500
      - [1, =Thank you. The interview is complete.]
      - [back, =Thank you. The interview is complete.]
      - hq: 200
      - [stop, You have withdrawn]
      - expect: { status: completed, pay: eligible, withdrawn: true, reports: [completion completed w1] }
  with no timeout, the bot asks for another message:
    spec: { questions: ["Why?"], expiry: null }
    steps:
      - [hi, Why]
      - hq: 500
      - [x, Please send another message later.]
      - hq: 200
      - [hello, =Thank you. The interview is complete.]
      - expect: { reports: [completion completed w1] }
  with no reports, the interview still ends:
    spec: { questions: ["Why?"], expiry: null, completion: null }
    steps:
      - [hi, Why]
      - [x, complete]
      - expect: { status: completed, ended: true }
      - session: { interview_id: w1, cohort_id: c2 }
      - [stop, withdrawn]
      - expect: { status: withdrew, ended: true, reports: [] }
  a completed interview is not held again in its cohort:
    spec: { questions: ["Why?"] }
    steps:
      - [hi, Why]
      - hq: 500
      - [x, complete]
      - hq: 200
      - session: {}
      - [hi, =You have already completed this interview. Thank you.]
      - expect: { status: null, route: "", ended: true }
      - session: { interview_id: W1 }
      - [hi, already completed]
      - session: { interview_id: w1, cohort_id: c2 }
      - [hi, Why]
      - expect: { reports: [] }
  a reply to a question that has been edited is not filed under the new one:
    steps:
      - [hi, What was hardest]
      - [The road, How do you travel]
      - edit:
          questions:
            - { name: hardest, label: "What was the hardest thing?" }
            - { name: travel, type: select_one, label: "How do you travel?", choices: [bus, foot] }
      - [1, "has changed, so I am asking it anew.\n\nHow do you travel?\n1. bus"]
      - [2, complete]
      - expect: { answers: { hardest: The road, travel: foot } }
  a question that is added above is asked, and answers follow their wording:
    spec: { questions: ["First?", "Second?", "Third?"] }
    steps:
      - [hi, First]
      - [one, Second]
      - edit: { questions: ["New?", "First?", "Second?"] }
      - [two, New?]
      - [zero, =Second?]
      - [two, complete]
      - expect: { answers: { q1: zero, q2: one, q3: two } }
  an answer that no longer fits is set aside:
    steps:
      - [hi, What was hardest]
      - [The road, travel]
      - [bus, homes]
      - edit: { questions: [{ name: travel, type: select_one, label: "How do you travel?", choices: [foot, bike] }] }
      - [3, How do you travel]
      - expect: { answers: {}, set_aside: [[travel, bus], [hardest, The road]] }
  an edit that removes the open question completes the interview:
    steps:
      - [hi, What was hardest]
      - [The road, travel]
      - edit: { questions: [{ name: hardest, label: "What was hardest?" }] }
      - [bus, =Thank you. The interview is complete.]
      - expect: { answers: { hardest: The road }, reports: [completion completed w1] }
  a Session that moves to another interview keeps the first one's answers apart:
    spec: { interviews: [{ id: w1, questions: *questions }, { id: w2, questions: *questions }] }
    steps:
      - [hi, What was hardest]
      - [The road, travel]
      - data: { interview_id: w2 }
      - [bus, What was hardest]
      - expect: { answers: {}, earlier: [{ hardest: The road }] }
  a model's interview in the same bot is the model's, and heeds stop words:
    spec: { interviews: [{ id: w1, questions: ["Why?"] }, { id: w2, conducted_by: model, questions: ["How?"] }] }
    data: { interview_id: w2 }
    steps:
      - model: How?
      - [hi, =How?]
      - model: Bye. [[INTERVIEW_COMPLETE]]
      - [stop, You have withdrawn]
      - session: { interview_id: w2 }
      - [hi, You have withdrawn]
      - model: How?
      - [start, =How?]
      - model: Bye. [[INTERVIEW_COMPLETE]]
      - [So., =Bye.]
      - session: { interview_id: w1 }
      - [hi, Why]
      - [x, complete]
      - expect: { model_calls: 5, reports: [expiry withdrew w2, completion completed w2, completion completed w1] }
  BACK and SKIP count when OCS has joined another message to them:
    spec: { questions: ["Why?", { type: integer, label: "How many?" }, { label: "More?", required: false }] }
    steps:
      - [hi, Why]
      - [Rain, How many]
      - ["BACK\n\nThe 2 floods", "taken back.\n\nWhy?"]
      - [Floods, How many]
      - [4, More]
      - ["skip\n\nskip", complete]
      - expect: { answers: { q1: Floods, q2: 4, q3: null } }
  a quick message is added only to an answer that has just been given:
    steps:
      - [hi, What was hardest]
      - [The road, travel]
      - [bus, homes]
      - [back, travel]
      - after: 0s
      - [foot, before you could read]
      - edit: { questions: [{ name: hardest, label: "What was hardest?" }, "How far?"] }
      - [foot, has changed]
      - after: 0s
      - [mostly, before you could read]
      - expect: { answers: { hardest: The road } }
  the last answer is the one last given, though its question was added above:
    spec: { questions: ["First?", "Second?"] }
    steps:
      - [hi, First]
      - [one, Second]
      - edit: { questions: [{ label: "New?", probe: 1 }, "First?", "Second?"] }
      - [two, New?]
      - model: NONE
      - [zero, =Second?]
      - [back, "taken back.\n\nNew?"]
      - model: How so?
      - [nought, =How so?]
      - [Just so, =Second?]
      - after: 0s
      - [and more, I have added]
      - expect:
          answers: { q1: nought, q2: one }
          follow_ups: { q1: [{ question: "How so?", answer: "Just so\nand more" }] }
  a reply is not filed under another question with the same label, or under a new hint:
    spec: { questions: [{ name: far, label: "How far?" }] }
    steps:
      - [hi, How far]
      - edit: { questions: [{ name: far, label: "How far?", hint: In miles. }] }
      - [5 km, has changed]
      - edit: { questions: [{ name: other, label: "How far?", hint: In miles. }] }
      - [3, has changed]
      - expect: { answers: {} }
