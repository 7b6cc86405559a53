interface Link<T> {
  value: T;
  next?: Link<T>;
}

/** A queue whose `shift` stays cheap at any length, which an array's does not. */
export class Fifo<T> {
  #first: Link<T> | undefined;
  #last: Link<T> | undefined;

  get empty(): boolean {
    return !this.#first;
  }

  get first(): T | undefined {
    return this.#first?.value;
  }

  push(value: T): void {
    const link = { value };
    if (this.#last) this.#last.next = link;
    else this.#first = link;
    this.#last = link;
  }

  shift(): T | undefined {
    const link = this.#first;
    this.#first = link?.next;
    if (!this.#first) this.#last = undefined;
    return link?.value;
  }
}
