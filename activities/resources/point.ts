/** One thing that a working bot must have. */
export interface Point {
  name: string;
  ok: boolean;
  /** What is wrong. */
  detail?: string;
}

export function point(name: string, ...faults: (string | false | undefined)[]): Point {
  const detail = faults.filter(Boolean).join(' ');
  return { name, ok: detail === '', ...(detail && { detail }) };
}
