# A study that code conducts, in English and French. Try it: botwright chat study.yaml --interview week1
key: study
name: Home Visits Study
conducted_by: code
languages: [en, fr]

consent:
  en: We are studying home visits. Taking part is your choice. May we ask you some questions about your work?
  fr: Nous étudions les visites à domicile. Vous êtes libre de participer. Pouvons-nous vous poser des questions ?
stop_words: [STOP, ARRET]
fallback_message:
  en: There is no interview open for you now. We will write when there is one.
  fr: Aucun entretien n'est ouvert pour vous. Nous vous écrirons quand il y en aura un.

interviews:
  - id: week1
    title: First week
    questions:
      - name: visits
        type: integer
        label:
          { en: "How many homes did you visit this week?", fr: "Combien de foyers avez-vous visités cette semaine ?" }
        constraint: ". >= 0 and . <= 200"
        constraint_message: { en: "Please give a number from 0 to 200.", fr: "Donnez un nombre entre 0 et 200." }
      - name: distance
        type: decimal
        label:
          en: How many kilometres away was the farthest of those ${visits} homes?
          fr: À combien de kilomètres était le plus éloigné de ces ${visits} foyers ?
        relevant: "${visits} > 0"
      - name: travel
        type: select_one
        label: { en: "How do you usually travel?", fr: "Comment vous déplacez-vous d'habitude ?" }
        choices:
          - { name: foot, label: { en: On foot, fr: À pied } }
          - { name: bicycle, label: { en: By bicycle, fr: À vélo } }
          - { name: motorbike, label: { en: By motorbike, fr: À moto } }
      - name: restocked
        type: date
        label: { en: "When did you last get supplies?", fr: "Quand avez-vous reçu du matériel pour la dernière fois ?" }
        constraint: ". <= today()"
        constraint_message: { en: "That date is in the future.", fr: "Cette date est dans le futur." }
      - name: ran_out
        type: yes_no
        label: { en: "Did anything run out?", fr: "Avez-vous manqué de quelque chose ?" }
      - name: items
        type: select_multiple
        label: { en: "What ran out?", fr: "De quoi avez-vous manqué ?" }
        choices:
          - { name: ors, label: { en: ORS, fr: SRO } }
          - { name: zinc, label: Zinc }
          - { name: tests, label: { en: Malaria tests, fr: Tests de paludisme } }
        relevant: "${ran_out} = 'yes'"
      - name: hardest
        label: { en: "What was hardest this week?", fr: "Qu'est-ce qui a été le plus difficile cette semaine ?" }
        probe: 1
      - name: more
        label: { en: "Is there anything else you want to tell us?", fr: "Voulez-vous nous dire autre chose ?" }
        required: false

completion:
  url: https://hq.example.org/a/study/api/case/custom/completion-key/
  auth: HQ key
expiry:
  url: https://hq.example.org/a/study/api/case/custom/expiry-key/
  auth: HQ key
  after: 24h
reminder:
  after: 6h
  message:
    en: Your interview is still open. Reply here to carry on.
    fr: Votre entretien est toujours ouvert. Répondez ici pour continuer.

channels:
  - { platform: commcare_connect, bot_name: Home Visits Study }

# The bot's own sentences and words. A model wrote this French: have a speaker check it before you use it.
messages:
  fr:
    choose_language: Veuillez choisir une langue.
    intro: Écrivez ${back} pour changer votre dernière réponse, ou ${stop} pour vous retirer.
    select_one_help: Choisissez une réponse.
    select_multiple_help: Choisissez une ou plusieurs réponses.
    date_help: Écrivez l'année, le mois et le jour, par exemple 2026-03-25.
    skip_help: Écrivez ${skip} pour ne pas répondre.
    not_number: Veuillez répondre par un nombre, en chiffres.
    not_whole: Veuillez répondre par un nombre entier.
    unclear_number: Je ne sais pas quel nombre retenir. Écrivez-en un seul, en chiffres uniquement.
    not_date: Je n'ai pas pu lire cette date.
    unclear_date: Je ne sais pas lequel est le jour et lequel est le mois.
    not_yes_no: Veuillez répondre seulement ${yes} ou ${no}.
    not_choice: Veuillez répondre par un choix de la liste.
    unclear_choice: Cela peut désigner plusieurs choix. Écrivez ce qui figure devant le vôtre.
    several_choices: Veuillez faire un seul choix.
    invalid: Cette réponse n'est pas possible ici.
    required: Cette question demande une réponse.
    empty: Veuillez répondre par écrit.
    too_long: Cette réponse est trop longue. Veuillez la raccourcir.
    too_soon: Votre message est arrivé avant que vous ayez pu lire cette question.
    added: Je l'ai ajouté à votre dernière réponse.
    changed: La question a changé, je vous la pose donc à nouveau.
    taken_back: Votre dernière réponse est annulée.
    nothing_to_take_back: Il n'y a aucune réponse à annuler.
    interrupted: Désolé, votre dernière réponse n'est pas passée. Veuillez la renvoyer.
    completed: Merci. L'entretien est terminé.
    already_completed: Vous avez déjà terminé cet entretien. Merci.
    declined: Merci. Nous ne vous poserons pas ces questions.
    withdrew: Votre retrait est enregistré. Nous ne vous demanderons plus rien. Écrivez ${start} pour participer à nouveau.
    restarted: Bon retour. Vous recevrez à nouveau des entretiens.
    unsent: C'est enregistré, mais pas encore transmis. Veuillez envoyer un autre message plus tard.
    yes: [Oui, d'accord, j'accepte]
    no: [Non, je refuse]
    skip: [PASSER]
    back: [RETOUR]
    start: [REPRENDRE]
    filler: [et, aussi, le, la, choix, numéro, c'est, merci]
    doubt: [pas, jamais, ou, moins, plus, demi, douzaine, cent, mille]
    numbers: [zéro, un, deux, trois, quatre, cinq, six, sept, huit, neuf, dix]
    months: [janvier, février, mars, avril, mai, juin, juillet, août, septembre, octobre, novembre, décembre]
