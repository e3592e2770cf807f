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
