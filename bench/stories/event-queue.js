/** A binary heap of events, the one with the least `at` first. */
class EventQueue {
  #events = [];

  get nextAt() {
    return this.#events.length === 0 ? Infinity : this.#events[0].at;
  }

  push(event) {
    const events = this.#events;
    let index = events.length;
    while (index > 0 && events[(index - 1) >> 1].at > event.at) {
      events[index] = events[(index - 1) >> 1];
      index = (index - 1) >> 1;
    }
    events[index] = event;
  }

  pop() {
    const events = this.#events;
    const first = events[0];
    const last = events.pop();
    if (events.length === 0) return first;
    let index = 0;
    for (let child = 1; child < events.length; child = 2 * index + 1) {
      if (child + 1 < events.length && events[child + 1].at < events[child].at) child++;
      if (events[child].at >= last.at) break;
      events[index] = events[child];
      index = child;
    }
    events[index] = last;
    return first;
  }
}

module.exports = { EventQueue };
