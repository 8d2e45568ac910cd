import type { Constraint } from '../constraints.js';
import type { Slots, Vertex } from '../graph/vertex.js';

/** Where an endpoint's values are in its URL, and what they must pass. */
export interface Layout {
  /** The position of each capture. */
  readonly capturesAt: readonly number[];
  /** The constraint of each capture and then each arg, or nothing if all are `Str`. */
  readonly constraints: readonly Constraint<unknown>[] | undefined;
}

const ALL_LITERAL: Layout = { capturesAt: [], constraints: undefined };

/** Shares layouts among endpoints, so that a look-up in a large graph finds its own in the processor's cache. */
export class Layouts {
  /** By the last open slot, which the endpoints under one link have in common. */
  readonly #bySlot = new Map<Slots, Layout>();
  /** Even a large graph has few different lists of positions. */
  readonly #positions = new Map<string, readonly number[]>();

  of(endpoint: Vertex): Layout {
    let last = endpoint.slots;
    while (typeof last?.slot === 'string') last = last.before;
    if (!last) return ALL_LITERAL;
    let layout = this.#bySlot.get(last);
    if (!layout) this.#bySlot.set(last, (layout = this.#make(endpoint)));
    return layout;
  }

  #make(endpoint: Vertex): Layout {
    const pattern = endpoint.pattern();
    const positions = [...pattern.keys()].filter(
      (at) => typeof pattern[at] !== 'string' && at < endpoint.argsAt,
    );
    const key = positions.join();
    if (!this.#positions.has(key)) this.#positions.set(key, positions);
    return {
      capturesAt: this.#positions.get(key)!,
      constraints: endpoint.tests && pattern.filter((slot) => typeof slot !== 'string'),
    };
  }
}
