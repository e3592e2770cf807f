spec:
  languages: [en, ha]
  consent: { en: "May we ask?", ha: "Za mu iya tambaya?" }
  stop_words: [STOP, DAINA]
  fallback_message: { en: Nothing is open., ha: Babu hira. }
  messages:
    {
      ha:
        {
          choose_language: Zaɓi harshe.,
          "yes": [Eh, I],
          "no": ["A'a"],
          completed: Mun gode.,
          withdrew: "Kun janye. ${start}",
          start: [FARA],
        },
    }
  interviews:
    - {
        id: w1,
        questions:
          [
            { name: homes, type: integer, label: { en: "How many?", ha: "Nawa?" } },
            { label: { en: "Why?", ha: "Me ya sa?" } },
          ],
      }
    - { id: w2, questions: [{ label: { en: "And now?", ha: "Yanzu fa?" } }] }
conversations:
  the language and consent are asked once, and hold for the next interview:
    steps:
      - [hi, "=Please choose a language.\nZaɓi harshe.\n1. English\n2. Hausa\nChoose one."]
      - [hausa, "=Za mu iya tambaya?\n1. Eh\n2. A'a"]
      - [i, Nawa?]
      - [٣, Me ya sa?]
      - [Ruwa, =Mun gode.]
      - [na gode, =Babu hira.]
      - session: { interview_id: w2 }
      - [sannu, Yanzu fa?]
      - expect: { language: ha, asking: q1 }
  participant data chooses the language:
    data: { language: HA-ng }
    steps:
      - [hi, Za mu iya]
      - ["yes", Nawa?]
      - expect: { language: ha }
  a language that the bot lacks is asked about:
    data: { language: yo }
    steps:
      - [hi, Please choose]
      - expect: { language: null }
  a refusal is reported at once, and earns nothing:
    data: { language: en }
    steps:
      - ["yes", May we ask]
      - [no problem, Please answer just Yes or No.]
      - ["Yes, but I do not agree", Please answer just]
      - [No. I do not consent. I am done, We will not ask you]
      - expect:
          { status: declined, pay: not_eligible, ended: true, route: "", answers: {}, reports: [expiry declined w1] }
      - session: { interview_id: w2 }
      - [hi, May we ask]
      - expect: { withdrawn: false }
  new wording needs a new yes:
    data: { language: en }
    steps:
      - [hi, May we ask]
      - edit: { consent: { en: "May we record you?", ha: "Za mu iya tambaya?" } }
      - ["yes", "has changed, so I am asking it anew.\n\nMay we record you?"]
      - ["yes", How many]
      - edit: { consent: { en: "May we record you?", ha: "Sabo?" } }
      - [4, Why?]
      - edit: { consent: { en: "May we publish?", ha: "Sabo?" } }
      - [Rain, May we publish]
      - [ok, =Why?]
      - expect: { answers: { homes: 4 } }
  someone else on the same phone is asked for their own consent:
    data: { language: en }
    steps:
      - [hi, May we ask]
      - ["yes", How many]
      - [1, Why]
      - [x, complete]
      - session: { interview_id: w1, participant_id: p2 }
      - [hi, May we ask]
      - expect: { status: in_progress }
  a stop word withdraws, until START:
    data: { language: ha }
    steps:
      - [hi, Za mu]
      - [eh, Nawa]
      - [2, Me ya sa]
      - [" Daina! ", =Kun janye. FARA]
      - expect:
          { status: withdrew, pay: not_eligible, withdrawn: true, answers: { homes: 2 }, reports: [expiry withdrew w1] }
      - session: { interview_id: w2 }
      - [sannu, =Kun janye. FARA]
      - [fara, Yanzu fa?]
      - [Please stop the rain, Mun gode]
      - expect: { withdrawn: false, reports: [expiry withdrew w1, completion completed w2] }
  a later interview of someone who withdrew ends as withdrawn:
    data: { language: en, interview_id: "" }
    steps:
      - [stop, You have withdrawn]
      - session: { interview_id: w1 }
      - [hello, You have withdrawn]
      - timeout:
      - expect: { status: withdrew, reports: [expiry withdrew w1] }
      - [start, Welcome back]
      - expect: { withdrawn: false }
  a stop word counts when the route key has been taken away:
    data: { language: en }
    steps:
      - [hi, May we ask]
      - data: { interview_id: "" }
      - [hello, Nothing is open]
      - [stop, You have withdrawn]
      - expect: { status: withdrew, reports: [expiry withdrew w1] }
  a withdrawal that HQ missed goes with the next message:
    data: { language: en }
    steps:
      - hq: 500
      - [stop, You have withdrawn]
      - expect: { status: in_progress, ended: false, withdrawn: true }
      - hq: 200
      - [hello, You have withdrawn]
      - expect: { status: withdrew, ended: true, reports: [expiry withdrew w1] }
  a refusal that HQ missed goes at the timeout:
    data: { language: en }
    steps:
      - [hi, May we ask]
      - hq: 500
      - ["no", We will not ask]
      - ["yes", We will not ask]
      - hq: 200
      - timeout:
      - expect: { status: declined, reports: [expiry declined w1] }
  a language that was chosen by a slip can be taken back:
    steps:
      - [hi, Please choose]
      - [2, Za mu iya]
      - [back, Please choose]
      - [1, May we ask]
      - ["yes", How many]
      - [back, There is no answer to take back]
      - expect: { language: en }
  with no consent to ask, the notes are shown again in the other language:
    spec:
      consent: null
      interviews: [{ id: w1, questions: [{ type: note, label: { en: Welcome., ha: Barka. } }, "Why?"] }]
    steps:
      - [hi, Please choose]
      - [2, Barka.]
      - [back, Please choose]
      - [1, "withdraw.\n\nWelcome.\n\nWhy?"]
      - expect: { language: en }
  the language that HQ gave cannot be taken back:
    data: { language: ha, interview_language: en }
    steps:
      - [hi, Za mu iya]
      - [back, There is no answer to take back]
      - expect: { language: ha }
  new wording does not cost the pay that has been earned:
    spec: { interviews: [{ id: w1, questions: ["Why?", { label: "More?", required: false }] }] }
    data: { language: en }
    steps:
      - [hi, May we ask]
      - ["yes", Why]
      - [Rain, More]
      - edit: { consent: "May we publish?" }
      - [Floods, May we publish]
      - timeout:
      - expect: { reports: [completion completed w1] }
  a stop word and START count when OCS has joined them to another message:
    data: { language: en }
    steps:
      - [hi, May we ask]
      - ["yes", How many]
      - ["12\n\nSTOP", You have withdrawn]
      - expect: { answers: {}, reports: [expiry withdrew w1] }
      - ["Start\n\nStart", Welcome back]
      - expect: { withdrawn: false }
