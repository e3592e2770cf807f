import { z } from 'zod';

const role = z.enum(['Chatbot Admin', 'Event Admin', 'Team Admin', 'Super Admin']);
const count = z.int().min(0);

export const optionsSchema = z.strictObject({
  /** Default: any free port. */
  port: count.max(65_535).default(0),
  /** Team slugs. The one account belongs to all of them, and `env` names the first. */
  teams: z
    .array(z.string().regex(/^[\w-]+$/))
    .min(1)
    .default(['sandbox']),
  /** The account's roles in each team. */
  roles: z.array(role).default(['Chatbot Admin', 'Event Admin', 'Team Admin']),
  /** Whether signing in asks for a one-time code. */
  totp: z.boolean().default(false),
  signInsPerMinute: count.default(30),
  /** Whether the API keys are refused every POST, as OCS's are by default. */
  readOnlyKey: z.boolean().default(false),
  /** OCS's `flag_events`, off in a new team. Without it a chatbot's home page lists no events, though they work. */
  eventsFlag: z.boolean().default(false),
  /** OCS's `flag_commcare_connect`, without which a team can make no CommCare Connect channel. */
  connectFlag: z.boolean().default(true),
  /** Whether each team has an LLM provider. Without one, a new chatbot's graph is invalid. */
  llmProvider: z.boolean().default(true),
  /** Added to each request. */
  latencyMs: z.number().min(0).default(0),
  /** What listing a Session costs for each of its messages, which OCS loads though it does not show them. */
  messageCostMs: z
    .number()
    .min(0)
    .default(1 / 3),
  /** Each team's allowance of API requests. OCS always counts, and refuses only with `RATE_LIMIT_ENFORCE`. */
  apiLimit: z
    .strictObject({
      requests: count.default(2000),
      seconds: count.min(1).default(300),
      enforced: z.boolean().default(true),
    })
    .prefault({}),
  /** How long the background task takes to build a version. */
  versionDelayMs: z.number().min(0).default(50),
  /**
   * How much of OCS's own waiting it does. At 1 it looks for timeouts every 10 seconds, and a bot pauses before it tries a
   * request again. At 0 it never pauses, and timeouts fire only at `fireTimeouts`.
   */
  waitScale: z.number().min(0).default(0),
  /** Other people's objects, to fill each team with from the start. */
  crowd: z
    .strictObject({ chatbots: count.default(0), actions: count.default(0), pipelines: count.default(0) })
    .prefault({}),
});

export type SandboxOptions = z.input<typeof optionsSchema>;
export type Options = z.output<typeof optionsSchema>;
export type Role = z.output<typeof role>;
