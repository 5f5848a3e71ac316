const SLICE_MS = 2;

/** Work that may be paused wherever it yields. */
export type Steps<Result = void> = Generator<void, Result>;

/** Runs a job in short slices between other events. It keeps the process alive only while `settled` is awaited. */
export class Background {
  #running: Steps | undefined;
  #wanted = false;
  #timer: NodeJS.Timeout | undefined;
  #resting = false;
  #stopped = false;
  #waiting: (() => void)[] = [];

  constructor(private readonly job: () => Steps) {}

  /** Whether another run has been asked for since this one began. The job may then give way to it. */
  get overtaken(): boolean {
    return this.#wanted;
  }

  request(delay: number): void {
    this.#wanted = true;
    if (!this.#timer) this.#schedule(delay);
  }

  /** Stands aside for more urgent work. A slice runs between two rests, so the job always ends. */
  rest(delay: number): void {
    if (!this.#timer || this.#resting) return;
    this.#resting = true;
    this.#schedule(delay);
  }

  settled(): Promise<void> {
    if (!this.#timer) return Promise.resolve();
    return new Promise((resolve) => {
      this.#waiting.push(resolve);
      this.#schedule(0);
    });
  }

  stop(): void {
    this.#stopped = true;
    this.#running?.return();
    this.#finish();
  }

  // A timer, because the event loop sleeps through an immediate that doesn't keep it alive.
  #schedule(delay: number): void {
    if (this.#stopped) return;
    clearTimeout(this.#timer);
    const awaited = this.#waiting.length > 0;
    this.#timer = setTimeout(() => this.#slice(), awaited ? 0 : delay);
    if (!awaited) this.#timer.unref();
  }

  #slice(): void {
    this.#resting = false;
    const deadline = performance.now() + SLICE_MS;
    // First, so that a job that throws is not left looking busy for ever.
    this.#schedule(0);
    while (!this.#stopped && performance.now() < deadline) {
      if (!this.#running) {
        if (!this.#wanted) return void this.#finish();
        this.#wanted = false;
        this.#running = this.job();
      }
      if (this.#running.next().done) this.#running = undefined;
    }
    this.#schedule(0);
  }

  #finish(): void {
    clearTimeout(this.#timer);
    this.#timer = undefined;
    for (const resolve of this.#waiting.splice(0)) resolve();
  }
}
