/** A seeded xorshift generator: the same seed gives the same data on every machine. */
export class Random {
  private state: number;

  constructor(seed: number) {
    // Neighbouring seeds must not give neighbouring values, and a state of zero would stay zero.
    const mixed = Math.imul(seed ^ (seed >>> 16), 0x9e3779b1);
    this.state = Math.imul(mixed ^ (mixed >>> 15), 0x85ebca6b) || 1;
  }

  /** A whole number from `min` to `max`, both included. */
  between(min: number, max: number): number {
    this.state ^= this.state << 13;
    this.state ^= this.state >>> 17;
    this.state ^= this.state << 5;
    return min + Math.floor(((this.state >>> 0) / 2 ** 32) * (max - min + 1));
  }

  pick<T>(choices: readonly T[]): T {
    return choices[this.between(0, choices.length - 1)];
  }

  words(choices: readonly string[], min: number, max: number): string {
    let text = this.pick(choices);
    for (let left = this.between(min, max) - 1; left > 0; left--) text += ` ${this.pick(choices)}`;
    return text;
  }
}
