const running = new Set<CpuMeter>();

/** The CPU time of the whole process, which is a query's own as long as no other query runs beside it. */
export class CpuMeter {
  private readonly start = process.cpuUsage();
  private isAlone = running.size === 0;

  constructor() {
    for (const other of running) other.isAlone = false;
    running.add(this);
  }

  /** Milliseconds, or undefined if another query ran. */
  stop(): number | undefined {
    running.delete(this);
    const { user, system } = process.cpuUsage(this.start);
    return this.isAlone ? (user + system) / 1000 : undefined;
  }
}
