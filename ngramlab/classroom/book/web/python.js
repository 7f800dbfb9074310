// The page's end of worker.js. Python runs in a worker, so that an endless loop can be ended with it.

class Stopped extends Error {}

class Python {
  constructor(lesson) {
    this.lesson = lesson;
    this.queue = Promise.resolve();
    this.onProgress = () => {}; // It is told the bytes that have come, and how many there are in all.
  }

  // Starts Python unless that has been done, and resolves when it is ready.
  load() {
    this.loading ??= this.start().catch((error) => {
      this.end();
      throw error;
    });
    return this.loading;
  }

  async start() {
    const description = await fetchText(`exercises/${this.lesson}.json`);
    this.worker = new Worker(new URL("worker.js", STATIC), { type: "module" });
    await this.send({ start: { ...BOOK.python, description } });
  }

  // Runs a job once all earlier ones are over.
  inTurn(job) {
    const result = this.queue.then(job);
    this.queue = result.catch(() => {});
    return result;
  }

  // Calls a method of `Page` in in_page.py. It throws `Stopped` if that takes too long.
  async call(seconds, method, ...values) {
    let timer;
    const tooLate = new Promise((_, reject) => (timer = setTimeout(() => reject(new Stopped()), 1000 * seconds)));
    try {
      return JSON.parse(await Promise.race([this.send({ method, values }), tooLate]));
    } catch (error) {
      this.end();
      throw error;
    } finally {
      clearTimeout(timer);
    }
  }

  send(message) {
    return new Promise((resolve, reject) => {
      this.worker.onerror = (event) => reject(new Error(event.message ?? "its script did not load"));
      this.worker.onmessage = ({ data }) => {
        if (data.progress) this.onProgress(...data.progress);
        else if ("fault" in data) reject(new Error(data.fault));
        else resolve(data.reply);
      };
      this.worker.postMessage(message);
    });
  }

  end() {
    this.worker?.terminate();
    this.worker = this.loading = null;
  }
}
