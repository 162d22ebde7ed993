/** Limits on how long tasks run, and on how many run at once. */
import { setMaxListeners } from 'node:events';

const LONGEST_TIMER = 2 ** 31 - 1;

/** Calls `work` with a signal that aborts when `outer` does, or with `reason` once the time is up. */
export async function withTimeLimit<T>(
  outer: AbortSignal,
  seconds: number | undefined,
  reason: string,
  work: (signal: AbortSignal) => Promise<T>,
): Promise<T> {
  const stop = new AbortController();
  const signal = AbortSignal.any([outer, stop.signal]);
  setMaxListeners(0, signal);
  const delay = Math.min((seconds ?? 0) * 1000, LONGEST_TIMER);
  const timer = seconds ? setTimeout(() => stop.abort(reason), delay) : undefined;
  try {
    return await work(signal);
  } finally {
    clearTimeout(timer);
  }
}

/** Lets a number of callers work at once, and the others in the order in which they came. */
export class Turns {
  private readonly waiting: (() => void)[] = [];

  constructor(private free: number) {}

  async take<T>(work: () => Promise<T>): Promise<T> {
    if (this.free > 0) this.free--;
    else await new Promise<void>((resolve) => this.waiting.push(resolve));
    try {
      return await work();
    } finally {
      const next = this.waiting.shift();
      if (next) next();
      else this.free++;
    }
  }
}
