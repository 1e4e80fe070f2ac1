import fc from 'fast-check';

/** Choices drawn from fast-check's seeded generator. */
export class Dice {
  constructor(private readonly random: fc.Random) {}

  between(min: number, max: number): number {
    return this.random.nextInt(min, max);
  }

  chance(probability: number): boolean {
    return this.between(0, 9999) < probability * 10_000;
  }

  pick<T>(choices: readonly T[]): T {
    return choices[this.between(0, choices.length - 1)];
  }

  /** Runs one of the choices, each as often as its whole-number weight says. */
  weighted<T>(...choices: (readonly [weight: number, make: () => T])[]): T {
    let ticket = this.between(
      1,
      choices.reduce((sum, [weight]) => sum + weight, 0),
    );
    for (const [weight, make] of choices) {
      ticket -= weight;
      if (ticket <= 0) return make();
    }
    throw new Error('no choice has any weight');
  }

  several<T>(min: number, max: number, make: (index: number) => T): T[] {
    return Array.from({ length: this.between(min, max) }, (_, index) => make(index));
  }

  shuffle<T>(items: readonly T[]): T[] {
    const rest = [...items];
    return items.map(() => rest.splice(this.between(0, rest.length - 1), 1)[0]);
  }
}

/**
 * Values made by rolling dice, and shrunk by their structure. The combinators of fast-check cannot shrink a query
 * well, since what is valid in one part of it depends on the choices made in the others.
 */
export class Rolled<T> extends fc.Arbitrary<T> {
  constructor(
    private readonly roll: (dice: Dice) => T,
    private readonly simpler: (value: T) => (() => T)[] = () => [],
  ) {
    super();
  }

  generate(random: fc.Random): fc.Value<T> {
    return new fc.Value(this.roll(new Dice(random)), 0);
  }

  canShrinkWithoutContext(_value: unknown): _value is T {
    return false;
  }

  /** The context is the place of the last candidate that helped: those before it are tried last. */
  shrink(value: T, context: unknown): fc.Stream<fc.Value<T>> {
    const candidates = [...this.simpler(value).entries()];
    const resumed = [...candidates.slice(context as number), ...candidates.slice(0, context as number)];
    return fc.Stream.of(...resumed).map(([place, make]) => new fc.Value(make(), place));
  }
}
