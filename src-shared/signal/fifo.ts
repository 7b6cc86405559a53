interface ListNode<T> {
  value: T;
  next?: ListNode<T>;
}

/** A queue whose `shift` stays cheap at any length, which an array's does not. */
export class Fifo<T> {
  #first: ListNode<T> | undefined;
  #last: ListNode<T> | undefined;

  get empty(): boolean {
    return !this.#first;
  }

  get first(): T | undefined {
    return this.#first?.value;
  }

  push(value: T): void {
    const node = { value };
    if (this.#last) this.#last.next = node;
    else this.#first = node;
    this.#last = node;
  }

  shift(): T | undefined {
    const node = this.#first;
    this.#first = node?.next;
    if (!this.#first) this.#last = undefined;
    return node?.value;
  }
}
