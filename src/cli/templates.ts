import { type Variables, variablesSchema } from '../settings/schema.js';

export const SPEC_TEMPLATE = `# One interview chatbot. \`botwright validate\` checks this file, and \`botwright apply\` sets the bot up.

# The bot's identity in its team (a-z, 0-9 and -). A new key is a new bot, but the name may change.
key: interviews
name: Interviews

# Code asks each question as it is written here, and checks the answer. With \`model\`, a model holds the conversation.
conducted_by: code

# Asked before any question. If you change its wording, everyone is asked again.
consent: We are studying home visits. Taking part is your choice. May we ask you some questions about your work?

# The bot runs the one whose id is in the participant's interview_id. Anyone else is told that none is open.
interviews:
  - id: te001
    title: First week
    # The types are text (the default), integer, decimal, date, yes_no, select_one, select_multiple and note.
    questions:
      - name: visits
        type: integer
        label: How many homes did you visit this week?
        constraint: ". >= 0 and . <= 200"
        constraint_message: Please give a number from 0 to 200.
      - name: ran_out
        type: yes_no
        label: Did any supplies run out?
      - name: items
        type: select_multiple
        label: What ran out?
        choices: [ORS, Zinc, { name: tests, label: Malaria tests }]
        relevant: "\${ran_out} = 'yes'"
      - name: hardest
        label: What made a visit hard?
        required: false
        # A model may ask this many follow-up questions. Without any, the team needs no LLM provider.
        # probe: 1

# For more languages, list them, and write each text as { en: "Hello?", fr: "Bonjour ?" }. The bot has sentences of its
# own too. \`botwright validate --messages\` prints those that are left to translate, to paste into this file.
# languages: [en, fr]

# The defaults are OCS_TEAM_SLUG and OCS's default model. \`botwright doctor\` lists what the team has.
# team: my-team
# model: { provider: OpenAI, name: gpt-4.1 }

# How participants reach the bot. HQ cannot start an interview without one. No other bot on the OCS may have this name.
# channels:
#   - { platform: commcare_connect, bot_name: My Programme Interviews }

# Where a finished interview is reported. \`auth\` names an auth provider of the team.
# completion:
#   url: https://hq.example.org/a/my-domain/api/case/custom/completion-key/
#   auth: HQ key

# The auth provider is made if the team lacks it. Its key comes from the setting that is named here.
# auth_providers:
#   - { name: HQ key, type: commcare, username: bot@example.org, secret_from: BOTWRIGHT_SECRET_HQ }

# Where an interview is reported if the participant falls silent, declines or withdraws.
# expiry:
#   url: https://hq.example.org/a/my-domain/api/case/custom/expiry-key/
#   auth: HQ key
#   after: 24h

# One nudge to a participant who is idle, or has never replied. \`botwright watch\` sends it.
# reminder: { after: 6h, message: Your interview is still open. Reply here to carry on. }

# Cohorts' schedules, which are written to CommCare HQ.
# hq_domain: my-domain
# cohorts:
#   - id: pilot
#     schedule:
#       - { next_interview: te001, frequency_days: 9999 }
`;

/** Settings to fill in, each under its description. Those that not everyone needs are commented out. */
function blanks(prefix: '' | '# ', ...names: (keyof Variables)[]): string {
  return names.map((name) => `# ${variablesSchema.shape[name].description}\n${prefix}${name}=\n`).join('');
}

export const ENV_TEMPLATE = [
  `# Botwright's settings. Keep this file out of version control. \`botwright doctor\` checks it.
# Put a value in quotes if it has a # or spaces at its ends.
`,
  blanks('', 'OCS_BASE_URL', 'OCS_TEAM_SLUG', 'OCS_USERNAME', 'OCS_PASSWORD', 'OCS_API_TOKEN'),
  blanks('# ', 'OCS_TOTP_SECRET'),
  blanks('# ', 'HQ_BASE_URL', 'HQ_USERNAME', 'HQ_PASSWORD', 'HQ_API_KEY'),
  blanks('# ', 'CONNECT_BASE_URL', 'CONNECT_API_TOKEN'),
  blanks('# ', 'TEMPORAL_ADDRESS'),
].join('\n');
