/** How many jobs run in one microtask before native promises get a turn. Batching is what makes long chains fast. */
const JOBS_PER_MICROTASK = 1024;

const resolved = Promise.resolve();

/**
 * Returns a function that queues a job. Jobs are passed to `run` in order, from a microtask. `run` must not throw.
 */
export function microtaskQueue<Job>(run: (job: Job) => void): (job: Job) => void {
  let jobs: (Job | undefined)[] = [];
  let head = 0;
  let tail = 0;
  let draining = false;

  function drain(): void {
    for (let budget = JOBS_PER_MICROTASK; budget > 0 && head < tail; budget--) {
      const job = jobs[head] as Job;
      jobs[head] = undefined;
      head++;
      if (head === tail) {
        head = 0;
        tail = 0;
      }
      run(job);
    }
    // Drop the spent slots once they outnumber the rest, or a queue that never empties would grow for ever.
    if (jobs.length > JOBS_PER_MICROTASK && tail - head < jobs.length / 2) {
      jobs = jobs.slice(head, tail);
      tail -= head;
      head = 0;
    }
    draining = head < tail;
    if (draining) void resolved.then(drain);
  }

  return (job) => {
    jobs[tail] = job;
    tail++;
    if (draining) return;
    draining = true;
    void resolved.then(drain);
  };
}
