import { describe, expect, it } from 'vitest';
import * as z from 'zod';
import { BotwrightError } from '../../src/problem.js';
import { checkJobInput, checkSpec } from '../../src/spec/check.js';
import { seconds } from '../../src/spec/duration.js';
import { readSpecs } from '../../src/spec/files.js';
import { specJsonSchema } from '../../src/spec/schema.js';
import { minimal, refused } from './support.js';

const examples = (await readSpecs(['examples'])).map(({ spec }) => spec);

describe('checkJobInput', () => {
  it('publishes by default, and does nothing destructive', () => {
    const { spec, options } = checkJobInput(minimal);
    expect(options).toEqual({
      adopt: false,
      overwrite: false,
      prune: false,
      publish: true,
      keep_on_failure: false,
      yes: false,
    });
    expect(spec).toEqual(checkSpec(minimal).spec);
  });

  it('checks the options along with the spec', async () => {
    const mistakes = await refused(() =>
      checkJobInput({ ...minimal, options: { adopt: true, prun: true, callback_url: 'x' } }),
    );
    expect(mistakes.map(({ pointer }) => pointer).sort()).toEqual([
      '/chatbot_id',
      '/options/callback_url',
      '/options/prun',
    ]);
  });
});

it('ships a JSON Schema that takes the examples and describes every field', () => {
  const schema = specJsonSchema();
  const validator = z.fromJSONSchema(schema);
  expect(examples.map((spec) => validator.safeParse(spec).success)).toEqual(Array(5).fill(true));
  expect(validator.safeParse({ ...minimal, key: 'No' }).success).toBe(false);
  expect(schema.required).toEqual(['key', 'name']);
  for (const field of Object.values(schema.properties as object)) expect(field.description).toMatch(/\w/);
});

it('reads durations', () => {
  expect(['24h', '90m', '8s', '2 days', '1h 30m', '1.5 Hours'].map(seconds)).toEqual([
    86_400, 5400, 8, 172_800, 5400, 5400,
  ]);
  for (const text of ['', '0s', '-1h', '0.5s', '1 month', '366d', '1,5h'])
    expect(() => seconds(text)).toThrow(BotwrightError);
});
