/** Prints figures beside their targets, and remembers whether any was missed. */
export class Figures {
  allMet = true;

  show(name: string, value: number, unit = '', verdict = ''): void {
    const figure = `${Number(value.toFixed(2))}${unit && ` ${unit}`}`;
    console.log(`  ${name.padEnd(56)} ${figure.padStart(12)}  ${verdict}`.trimEnd());
  }

  atMost(name: string, value: number, target: number, unit = ''): void {
    this.#judge(name, value, unit, value <= target, `at most ${target}`);
  }

  atLeast(name: string, value: number, target: number, unit = ''): void {
    this.#judge(name, value, unit, value >= target, `at least ${target}`);
  }

  exactly(name: string, value: number, target: number): void {
    this.#judge(name, value, '', value === target, `exactly ${target}`);
  }

  #judge(name: string, value: number, unit: string, met: boolean, target: string): void {
    this.allMet &&= met;
    this.show(name, value, unit, `${met ? 'met' : 'MISSED'}: ${target}`);
  }
}

export function median(values: number[]): number {
  return values.toSorted((a, b) => a - b)[Math.floor(values.length / 2)] ?? Number.NaN;
}

/** The measurements of a part that BOTWRIGHT_BENCH_SIDES names. */
export function chosenSides(all: string[], byDefault: string[] = all): string[] {
  const sides = process.env.BOTWRIGHT_BENCH_SIDES?.split(',') ?? byDefault;
  const unknown = sides.find((side) => !all.includes(side));
  if (unknown !== undefined) throw new Error(`There is no side "${unknown}". There are: ${all.join(', ')}.`);
  return sides;
}

export async function secondsOf(work: () => Promise<unknown>): Promise<number> {
  const began = performance.now();
  await work();
  return (performance.now() - began) / 1000;
}
