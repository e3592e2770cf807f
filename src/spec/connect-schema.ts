import * as z from 'zod';
import { label } from './values.js';

const nameOrNumber = z.union([z.int().min(1), label(255)]);

export const connectSchema = z.strictObject({
  program: nameOrNumber.describe("The programme's name or number."),
  opportunities: z
    .record(z.string(), nameOrNumber)
    .optional()
    .describe("By cohort id, an opportunity's name or number. Default: the one with that id in its name."),
  interview_field: label(255)
    .optional()
    .describe("Where the payment form has the interview's id, such as `form.interview_id`."),
});
